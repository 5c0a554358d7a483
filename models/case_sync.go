package models

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/labor"
)

const maxSyncEvents = 1000

// Reason is why one event of a sync was refused.
type Reason string

const (
	ReasonScope         Reason = "case_scope_violation"
	ReasonForbiddenType Reason = "forbidden_type"
	ReasonUnknownType   Reason = "unknown_type"
	ReasonPayload       Reason = "invalid_payload"
	ReasonEventID       Reason = "invalid_event_id"
	ReasonClosed        Reason = "case_closed"
)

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

type envelope struct {
	EventID  Numeral         `json:"event_id"`
	CaseID   string          `json:"case_id"`
	Type     labor.Type      `json:"type"`
	TS       string          `json:"ts"`
	PayloadV Numeral         `json:"payload_v"`
	Payload  json.RawMessage `json:"payload"`
}

// incoming is one event of a batch.
type incoming struct {
	*Receipt
	labor.Event
	caseID, ts, payload string
	sent                time.Time
}

func (in *incoming) refuse(reason Reason, message string) { in.Reason, in.Message = reason, message }

// readIncoming checks all that can be checked without the case.
func readIncoming(raw json.RawMessage, actor Actor) *incoming {
	var e envelope
	shape := json.Unmarshal(raw, &e) // a field of the wrong type leaves the others read
	in := &incoming{Receipt: &Receipt{EventID: string(e.EventID)}, caseID: cmp.Or(strings.ToLower(e.CaseID), actor.CaseID)}
	id, idErr := uuid.Parse(in.EventID)
	in.ID, in.Type = id.String(), e.Type
	switch {
	case idErr != nil:
		in.refuse(ReasonEventID, "event_id must be a UUID")
	case uuid.Validate(in.caseID) != nil || actor.Midwife == nil && in.caseID != actor.CaseID:
		in.refuse(ReasonScope, "case_id must be a case that this token reaches")
	case !e.Type.Known():
		in.refuse(ReasonUnknownType, "type is not one that Tend knows")
	case !e.Type.WritableBy(actor.source()):
		in.refuse(ReasonForbiddenType, "type is not one that this token may write")
	default:
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](shape); ok {
			in.refuse(ReasonPayload, wrong.Field+" must not be a JSON "+wrong.Value)
		} else if err := cmp.Or(in.readContent(e), shape); err != nil {
			in.refuse(ReasonPayload, err.Error())
		}
	}
	return in
}

func (in *incoming) readContent(e envelope) (err error) {
	if in.sent, err = time.Parse(time.RFC3339, e.TS); err != nil { // unlike ParseInstant, it takes any year
		if in.sent, err = civil.ParseInstant(e.TS); err != nil {
			return errors.New("ts " + err.Error())
		}
	}
	if in.ts = in.sent.UTC().Format(time.RFC3339Nano); strings.HasSuffix(e.TS, "Z") && len(e.TS) <= len(time.RFC3339Nano) && e.TS[10] == 'T' && e.TS[16] == ':' {
		in.ts = e.TS
	}
	if !slices.Contains([]Numeral{"", "1", "1.0"}, e.PayloadV) {
		return errors.New("payload_v must be 1")
	}
	payload := bytes.NewBufferString("{}")
	if len(e.Payload) > 0 && string(e.Payload) != "null" {
		payload.Reset()
		if err := json.Compact(payload, e.Payload); err != nil {
			return err
		}
	}
	in.payload = payload.String()
	in.Payload, err = labor.ReadPayload(in.Type, payload.Bytes())
	return err
}

// SyncEvents takes in a batch, and runs the rules on it in the same
// transaction. One bad event does not fail the rest, and a repeat is accepted again.
func (s *Store) SyncEvents(ctx context.Context, actor Actor, batch []json.RawMessage) (Synced, error) {
	if len(batch) > maxSyncEvents {
		return Synced{}, fault.OnField(fault.Invalid, "events", "must have at most %d entries", maxSyncEvents)
	}
	var synced Synced
	byCase := map[string][]*incoming{}
	for _, raw := range batch {
		in := readIncoming(raw, actor)
		if synced.Receipts = append(synced.Receipts, in.Receipt); in.Reason == "" {
			byCase[in.caseID] = append(byCase[in.caseID], in)
		}
	}
	if len(byCase) == 0 {
		return synced, nil
	}
	err := s.transact(ctx, func(t *tx) error {
		// Every case is locked first, in one order, so that two syncs can't wait on each other.
		cases, err := all[Case](actor.reach(t.locking(), "id").Where("id IN ?", slices.Collect(maps.Keys(byCase))).Order("id"))
		if err != nil {
			return err
		}
		for _, c := range cases {
			err := t.edit(c, actor.Midwife, func(e *caseEdit) error {
				raised, err := e.ingest(actor.source(), byCase[c.ID])
				synced.Alerts = append(synced.Alerts, raised...)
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
		in.refuse(ReasonScope, "case_id must be a case that this token reaches")
	}
	return synced, err
}

// ingest appends the events that are new, and returns the alerts that they raise.
func (e *caseEdit) ingest(source labor.Source, batch []*incoming) ([]*CaseEvent, error) {
	ids := make([]string, len(batch))
	for i, in := range batch {
		ids[i] = in.ID
	}
	var known []string
	if err := e.db.Model(&CaseEvent{}).Where("case_id = ? AND event_id IN ?", e.ID, ids).Pluck("event_id", &known).Error; err != nil {
		return nil, err
	}
	var fresh []labor.Event
	for _, in := range batch {
		if slices.Contains(known, in.ID) {
			continue
		}
		in.At, in.Arrived = labor.When(in.sent, e.now), e.now
		if err := e.accept(source, in); err != nil {
			return nil, err
		}
		if in.Reason == "" {
			known, fresh = append(known, in.ID), append(fresh, in.Event)
		}
	}
	before := len(e.events)
	alerts, err := e.alertsFor(fresh)
	if err == nil {
		err = e.raise(alerts)
	}
	return e.events[before:], err
}

func (e *caseEdit) accept(source labor.Source, in *incoming) error {
	if in.Type == labor.AlertAck || in.Type == labor.AlertResolve { // even in a closed case, where it may still be paging
		err := e.answerAlert(in.Payload.AlertEventID, in.Type)
		if fault.Is(err, fault.NotFound) {
			in.refuse(ReasonPayload, "payload.alert_event_id must be an alert of this case")
			return nil
		}
		if err != nil {
			return err
		}
	} else if e.Closed() && !in.At.Before(*e.ClosedAt) {
		in.refuse(ReasonClosed, "the case was closed before this happened")
		return nil
	}
	e.append(&CaseEvent{EventID: in.ID, Type: in.Type, Source: source, TS: in.ts, HappenedAt: in.At, Payload: in.payload})
	e.Flags.Apply(in.Event)
	e.ActiveAt = e.now
	return nil
}
