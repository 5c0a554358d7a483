package cases

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"tend/internal/fault"
	"tend/internal/labor"
	"tend/internal/steady"
	"tend/models/db"
)

// MaxSyncEvents is the most events that one sync takes.
const MaxSyncEvents = 1000

// Reason is why one event of a sync was refused.
type Reason string

const (
	ReasonScope         Reason = "case_scope_violation"
	ReasonForbiddenType Reason = "forbidden_type"
	ReasonUnknownType   Reason = "unknown_type"
	ReasonPayload       Reason = "invalid_payload"
	ReasonEventID       Reason = "invalid_event_id"
	ReasonClosed        Reason = "case_closed"
	ReasonLimit         Reason = "limit_reached"
)

const outOfScope = "case_id must be a case that this token reaches"

// Receipt is what became of one event of a sync. With no Reason, it was accepted.
type Receipt struct {
	EventID string // as the client spelled it, so that it can clear its queue
	Reason  Reason
	Message string
}

// Synced is the result of taking in a batch.
type Synced struct {
	Receipts []*Receipt
	Alerts   []*CaseEvent // those that this batch raised
}

// Intake is Synced, and what the operator should know of it.
type Intake struct {
	Synced
	// Panic is for the log. It is the first that an event caused; that event was refused.
	Panic error
}

// SyncEvents is SyncEventsFrom for a caller with no address. A panic is its error.
func (s *Store) SyncEvents(ctx context.Context, actor Actor, batch []json.RawMessage) (Synced, error) {
	intake, err := s.SyncEventsFrom(ctx, actor, "", batch)
	if err == nil {
		err = intake.Panic
	}
	return intake.Synced, err
}

// SyncEventsFrom takes in a batch from a network address, and runs the rules on it in the
// same transaction. One bad event does not fail the rest, and a repeat is accepted again.
func (s *Store) SyncEventsFrom(ctx context.Context, actor Actor, address string, batch []json.RawMessage) (Intake, error) {
	if len(batch) > MaxSyncEvents {
		return Intake{}, fault.OnField(fault.Invalid, "events", "must have at most %d entries", MaxSyncEvents)
	}
	run := &caseSync{store: s, actor: actor, address: address}
	var all, readable []*incoming
	for _, raw := range batch {
		in := &incoming{Receipt: &Receipt{}}
		if !run.survives(func() { in.read(raw, actor) }) {
			in.refuseForPanic()
		}
		all = append(all, in)
		if run.Receipts = append(run.Receipts, in.Receipt); in.Reason == "" {
			readable = append(readable, in)
		}
	}
	err := run.take(ctx, readable)
	if err == nil {
		err = run.warnOfUnreadable(ctx, all)
	}
	return run.Intake, err
}

// caseSync is one call of SyncEventsFrom.
type caseSync struct {
	Intake
	store   *Store
	actor   Actor
	address string
}

func (run *caseSync) survives(do func()) (ok bool) {
	panicked := steady.Try(func() error {
		do()
		return nil
	})
	run.Panic = cmp.Or(run.Panic, panicked)
	return panicked == nil
}

func (in *incoming) refuseForPanic() {
	in.refuse(ReasonPayload, "Tend failed on this event, and has not kept it")
}

// take commits a batch. If that panics, it takes each half apart, down to the event that is the cause.
func (run *caseSync) take(ctx context.Context, batch []*incoming) (err error) {
	if len(batch) == 0 || run.survives(func() { err = run.commit(ctx, batch) }) {
		return err
	}
	if len(batch) == 1 {
		batch[0].refuseForPanic()
		return nil
	}
	for _, in := range batch {
		in.refuse("", "") // what refused it may have been rolled back
	}
	return errors.Join(run.take(ctx, batch[:len(batch)/2]), run.take(ctx, batch[len(batch)/2:]))
}

func (run *caseSync) commit(ctx context.Context, batch []*incoming) error {
	byCase := map[string][]*incoming{}
	for _, in := range batch {
		byCase[in.caseID] = append(byCase[in.caseID], in)
	}
	var alerts []*CaseEvent
	err := run.store.db.Transact(ctx, func(t *tx) error {
		// Every case is locked first, in one order, so that two syncs can't wait on each other.
		cases, err := db.All[Case](run.actor.reach(t.Locking(), "id").Where("id IN ?", slices.Collect(maps.Keys(byCase))).Order("id"))
		if err != nil {
			return err
		}
		for _, c := range cases {
			err := t.edit(c, run.actor.Midwife, func(e *caseEdit) error {
				raised, err := e.ingest(run.actor.source(), run.address, byCase[c.ID])
				alerts = append(alerts, raised...)
				return err
			})
			if err != nil {
				return err
			}
			delete(byCase, c.ID)
		}
		return nil
	})
	for _, in := range slices.Concat(slices.Collect(maps.Values(byCase))...) {
		in.refuse(ReasonScope, outOfScope)
	}
	run.Alerts = append(run.Alerts, alerts...)
	return err
}

// ingest appends the events that are new and that there is room for, and returns the alerts that they raise.
func (e *caseEdit) ingest(source labor.Source, address string, batch []*incoming) ([]*CaseEvent, error) {
	ids := make([]string, len(batch))
	for i, in := range batch {
		ids[i] = in.ID
	}
	var known []string
	if err := e.DB.Model(&CaseEvent{}).Where("case_id = ? AND event_id IN ?", e.ID, ids).Pluck("event_id", &known).Error; err != nil {
		return nil, err
	}
	room, err := e.roomOf(source, address)
	if err != nil {
		return nil, err
	}
	term, err := e.term()
	if err != nil {
		return nil, err
	}
	if err := e.checkStrikes(batch); err != nil {
		return nil, err
	}
	var fresh []labor.Event
	for _, in := range batch {
		if slices.Contains(known, in.ID) || in.Reason != "" {
			continue
		}
		in.At, in.Arrived = labor.When(in.sent, e.Now), e.Now
		in.Preterm = in.At.Before(term)
		if err := e.offer(room, source, in); err != nil {
			return nil, err
		}
		if in.Reason == "" {
			known, fresh = append(known, in.ID), append(fresh, in.Event)
		}
	}
	before := len(e.events)
	alerts, err := e.alertsFor(fresh, room)
	if err == nil {
		err = e.raise(alerts)
	}
	if err == nil {
		err = room.spend(volumeOf(e.events))
	}
	return e.events[before:], err
}

// offer accepts an event, or refuses it for the state of its case.
func (e *caseEdit) offer(room *caseRoom, source labor.Source, in *incoming) (err error) {
	switch {
	case in.Type.IsAnswer(): // even in a closed case, where it may still be paging
		err = e.admitAnswer(room, in)
	case e.Closed() && !in.At.Before(*e.ClosedAt):
		in.refuse(ReasonClosed, "the case was closed before this happened")
	default:
		err = room.admit(in)
	}
	if err != nil || in.Reason != "" {
		return err
	}
	return e.accept(source, in)
}

// admitAnswer lets an ack or a resolve past the limits, unless it has been said already.
func (e *caseEdit) admitAnswer(room *caseRoom, in *incoming) error {
	alert, err := e.alert(in.Payload.AlertEventID)
	switch {
	case fault.Is(err, fault.NotFound):
		in.refuse(ReasonPayload, "payload.alert_event_id must be an alert of this case")
		return nil
	case err != nil:
		return err
	case alert.Resolved || alert.Acknowledged && in.Type == labor.AlertAck:
		return room.admit(in)
	case room.lacking(len(in.payload)) != "":
		in.payload = db.JSON(labor.Payload{AlertEventID: alert.ID})
	}
	room.count(len(in.payload))
	return nil
}

func (e *caseEdit) accept(source labor.Source, in *incoming) error {
	if in.Type.IsAnswer() {
		if err := e.answerAlert(in.Payload.AlertEventID, in.Type); err != nil {
			return err
		}
	}
	e.append(&CaseEvent{EventID: in.ID, Type: in.Type, Source: source, TS: in.ts, HappenedAt: in.At, Payload: in.payload})
	e.Flags.Apply(in.Event)
	e.ActiveAt = e.Now
	if source == labor.Woman && (e.LastEntryAt == nil || in.At.After(*e.LastEntryAt)) {
		e.LastEntryAt = &in.At
	}
	return nil
}
