package cases

import (
	"context"
	"encoding/json"
	"math"

	"gorm.io/gorm"

	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// handoverRows bounds the reports, and the alerts, of a handover.
const handoverRows = 500

// Handover is what a hospital needs of a case. It has none of the midwives' notes.
type Handover struct {
	Case         *Case
	Contacts     Contacts
	Contractions labor.Contractions
	// Reports and Alerts are newest first.
	Reports []*CaseEvent
	Alerts  []*Alert
}

// Handover reads a case that the midwife may see.
func (s *Store) Handover(ctx context.Context, midwife *accounts.User, id string) (h Handover, err error) {
	actor := Actor{Midwife: midwife}
	if h.Case, err = s.Case(ctx, actor, id); err != nil {
		return h, err
	}
	if h.Contacts, err = s.ContactsOf(ctx, h.Case); err != nil {
		return h, err
	}
	timed, _, err := lastContractions(s.db.Read(ctx), h.Case.ID)
	if err != nil {
		return h, err
	}
	h.Contractions = labor.ContractionsOf(timed)
	if h.Reports, err = db.All[CaseEvent](reportsOf(s.db.Read(ctx), h.Case.ID).Limit(handoverRows)); err != nil {
		return h, err
	}
	h.Alerts, _, err = s.Alerts(ctx, actor, AlertFilter{CaseID: h.Case.ID, Before: math.MaxInt64, Limit: handoverRows})
	return h, err
}

// reportsOf spells the types as the index case_events_reports does.
func reportsOf(q *gorm.DB, caseID string) *gorm.DB {
	return q.Where("case_id = ? AND type IN ('labor_event', 'postpartum_checkin')", caseID).Order("happened_at DESC, seq DESC")
}

// LatestReport returns the woman's own latest report or check-in, or nil.
func (s *Store) LatestReport(ctx context.Context, actor Actor, caseID string) (*CaseEvent, error) {
	return db.One[CaseEvent](reportsOf(actor.reach(s.db.Read(ctx), "case_id"), caseID).Where("source = ?", labor.Woman), nil)
}

// PagesOf says how the pages about a case travelled.
func (s *Store) PagesOf(ctx context.Context, c *Case) (messages.CasePages, error) {
	return s.messages.PagesOfCase(ctx, c.ID)
}

// Read returns the event as the rules read it. Only a client's event has a payload there.
func (e *CaseEvent) Read() labor.Event {
	event := labor.Event{ID: e.EventID, Type: e.Type, At: e.HappenedAt, Arrived: e.ServerTS, Source: e.Source, Stored: true}
	if !e.Type.WritableBy(labor.Midwife) {
		return event
	}
	event.Payload = labor.ReadStored(e.Type, []byte(e.Payload))
	return event
}

// Record returns the payload of such an event, and nothing of any other.
func (e *CaseEvent) Record() (record Record, err error) {
	if e.Type.IsRecord() {
		err = json.Unmarshal([]byte(e.Payload), &record)
	}
	return record, err
}
