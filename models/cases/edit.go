package cases

import (
	"context"
	"time"

	"github.com/google/uuid"

	"tend/internal/civil"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

const eventCounter = "case_events"

// CaseEvent is a row of a case's log. Rows are added, and never changed.
type CaseEvent struct {
	Seq        int64 `gorm:"primaryKey;autoIncrement:false"` // one order over all cases, in which they were committed
	CaseID     string
	EventID    string
	Type       labor.Type
	Source     labor.Source
	ActorID    *string
	TS         string    // as it was sent, in UTC
	HappenedAt time.Time // as the rules read it
	ServerTS   time.Time
	Payload    string // JSON, as it was sent

	// Position is the event's place in the feed that it was read from.
	Position int64 `gorm:"->"`
}

// caseEdit is a change to one case, whose row the transaction holds.
type caseEdit struct {
	*tx
	*Case
	actor    *accounts.User // nil for the woman, or for time passing
	events   []*CaseEvent
	alerts   []*Alert  // raised
	happened db.Signal // what the case's workflow is told, if anything
}

func (e *caseEdit) actorID() string {
	if e.actor == nil {
		return ""
	}
	return e.actor.ID
}

// editCase runs a change to a case that the actor may see.
func (s *Store) editCase(ctx context.Context, actor Actor, id string, change func(*caseEdit) error) (*Case, error) {
	return db.Write(ctx, s.db, func(t *tx) (*Case, error) {
		c, err := caseOf(t.Locking(), actor, id)
		if err == nil && s.db.IsPostgres() { // a transfer may have ended her access while she waited for the row
			_, err = caseOf(t.DB.Select("id"), actor, id)
		}
		if err != nil {
			return nil, err
		}
		return c, t.edit(c, actor.Midwife, change)
	})
}

func (t *tx) edit(c *Case, actor *accounts.User, change func(*caseEdit) error) error {
	t.RereadClock()
	e := &caseEdit{tx: t, Case: c, actor: actor}
	if err := change(e); err != nil {
		return err
	}
	return e.finish()
}

func (e *caseEdit) append(event *CaseEvent) *CaseEvent {
	event.CaseID, event.ServerTS = e.ID, e.Now
	if event.TS == "" {
		event.TS, event.HappenedAt = e.Now.Format(time.RFC3339Nano), e.Now
	}
	if event.Source == labor.Midwife {
		event.ActorID = &e.actor.ID
	}
	e.events = append(e.events, event)
	return event
}

// Record is the payload of the events that say who looks after a case.
type Record struct {
	MidwifeID       *string    `json:"midwife_id,omitempty"`
	FromMidwifeID   *string    `json:"from_midwife_id,omitempty"`
	BackupMidwifeID *string    `json:"backup_midwife_id,omitempty"`
	Label           string     `json:"label,omitempty"`
	Reason          string     `json:"reason,omitempty"`
	DueDate         civil.Date `json:"due_date,omitempty"`
	AlertEventID    string     `json:"alert_event_id,omitempty"`
	Step            int        `json:"step,omitempty"`
	Audience        string     `json:"audience,omitempty"`
	MidwifeIDs      []string   `json:"midwife_ids,omitempty"`
}

func (e *caseEdit) record(kind labor.Type, payload Record) {
	event := e.append(&CaseEvent{EventID: uuid.NewString(), Type: kind, Source: labor.System, Payload: db.JSON(payload)})
	if e.actor != nil {
		event.ActorID = &e.actor.ID
	}
}

// finish writes the events and the case, and wakes its workflow if that would sleep too long.
func (e *caseEdit) finish() error {
	if err := e.flush(); err != nil {
		return err
	}
	_, due := e.nextDue()
	sooner := !due.IsZero() && (e.NextDueAt == nil || due.Before(*e.NextDueAt))
	if sooner {
		e.NextDueAt = &due
	}
	if sooner || e.happened != "" {
		if err := e.Signal(db.Change{Topic: TopicCase, Subject: e.ID, Ended: e.Closed() && due.IsZero()}, e.happened, e.actorID()); err != nil {
			return err
		}
	}
	return e.Save(e.Case)
}

// flush numbers the events so far, and adds them to the log and to each watching midwife's feed.
func (e *caseEdit) flush() error {
	if len(e.events) == 0 {
		return nil
	}
	first, err := e.Reserve(eventCounter, len(e.events))
	if err != nil {
		return err
	}
	seqs := map[string]int64{}
	for i, event := range e.events {
		event.Seq = first + int64(i)
		seqs[event.EventID] = event.Seq
	}
	if err := db.InsertAll(e.DB, e.events); err != nil {
		return err
	}
	for _, alert := range e.alerts {
		alert.Seq = seqs[alert.ID]
	}
	if err := db.InsertAll(e.DB, e.alerts); err != nil {
		return err
	}
	e.events, e.alerts = nil, nil
	e.Announce(e.ID)
	return e.DB.Exec(`INSERT INTO midwife_feed (midwife_id, position, seq)
		SELECT w.midwife_id, e.seq, e.seq FROM case_events e JOIN case_watchers w ON w.case_id = e.case_id WHERE e.case_id = ? AND e.seq >= ?`, e.ID, first).Error
}

type caseWatcher struct {
	MidwifeID, CaseID string
	Covering          bool // she sees the case only while she is on call for its midwife
}

// admit lets a midwife see the case. Its earlier events enter her feed at new
// positions, because her cursor is already past their own.
func (e *caseEdit) admit(midwifeID string, covering bool) error {
	if added, err := e.InsertNew(&caseWatcher{midwifeID, e.ID, covering}); err != nil || !added {
		return err
	}
	n, err := db.Count[CaseEvent](e.DB.Where("case_id = ?", e.ID))
	if err != nil || n == 0 {
		return err
	}
	first, err := e.Reserve(eventCounter, n)
	if err != nil {
		return err
	}
	return e.DB.Exec(`INSERT INTO midwife_feed (midwife_id, position, seq)
		SELECT ?, ROW_NUMBER() OVER (ORDER BY seq) + ?, seq FROM case_events WHERE case_id = ?`, midwifeID, first-1, e.ID).Error
}

func (e *caseEdit) dismiss(midwifeID string) error {
	if err := e.DB.Exec("DELETE FROM case_watchers WHERE midwife_id = ? AND case_id = ?", midwifeID, e.ID).Error; err != nil {
		return err
	}
	return e.DB.Exec("DELETE FROM midwife_feed WHERE midwife_id = ? AND seq IN (SELECT seq FROM case_events WHERE case_id = ?)", midwifeID, e.ID).Error
}
