package cases

import (
	"context"
	"slices"

	"tend/internal/labor"
	"tend/models/db"
)

type unreadableReport struct{ CaseID, ReportID string }

// isUnreadable reports whether the event is a report that was refused for what it is, and not for the state of its case.
func (in *incoming) isUnreadable() bool {
	return in.Type.IsReport() && slices.Contains([]Reason{ReasonEventID, ReasonScope, ReasonPayload}, in.Reason)
}

// warnOfUnreadable raises one warning for a woman's sync, if it had an unreadable report that is new.
// Her app may tell her that it was sent, whatever the receipt says.
func (run *caseSync) warnOfUnreadable(ctx context.Context, batch []*incoming) error {
	var rejected []labor.Event
	for _, in := range batch {
		if run.actor.Midwife == nil && in.isUnreadable() {
			rejected = append(rejected, labor.Event{ID: in.ID, Type: in.Type, Payload: labor.Glean(in.Type, in.rawPayload)})
		}
	}
	if len(rejected) == 0 {
		return nil
	}
	var raised []*CaseEvent
	_, err := run.store.editCase(ctx, run.actor, run.actor.CaseID, func(e *caseEdit) error {
		err := e.raiseUnreadable(rejected, run.address)
		raised = e.events
		return err
	})
	run.Alerts = append(run.Alerts, raised...)
	return err
}

func (e *caseEdit) raiseUnreadable(rejected []labor.Event, address string) error {
	rejected, err := e.notYetWarnedOf(rejected)
	if err != nil || len(rejected) == 0 || e.Closed() {
		return err
	}
	warning := e.wanted([]labor.Alert{labor.Unreadable(rejected, e.Now)})
	room, err := e.roomOf(labor.Woman, address)
	if err != nil || len(warning) == 0 {
		return err
	}
	if fits, err := room.takeAlerts(room.lacking(0) != "" || room.isCrowded(), warning...); err != nil || !fits {
		return err
	}
	// Each ID that is remembered counts as an event. With no room for them, the warning's own ID still stops a repeat of the same sync.
	var remembered []unreadableReport
	for _, report := range rejected {
		if room.lacking(0) == "" {
			room.count(0)
			remembered = append(remembered, unreadableReport{e.ID, report.ID})
		}
	}
	if err := db.InsertAll(e.DB, remembered); err != nil {
		return err
	}
	if err := e.raise(warning); err != nil {
		return err
	}
	e.ActiveAt, e.LastEntryAt = e.Now, new(e.Now)
	return room.spend(volumeOf(e.events).plus(volume{Events: int64(len(remembered))}))
}

// notYetWarnedOf also leaves out a spoiled copy of an event that the case has.
func (e *caseEdit) notYetWarnedOf(rejected []labor.Event) (fresh []labor.Event, err error) {
	var ids, known []string
	for _, report := range rejected {
		ids = append(ids, report.ID)
	}
	err = e.DB.Raw(`SELECT report_id FROM unreadable_reports WHERE case_id = ? AND report_id IN ?
		UNION SELECT event_id FROM case_events WHERE case_id = ? AND event_id IN ?`, e.ID, ids, e.ID, ids).Scan(&known).Error
	for _, report := range rejected {
		if !slices.Contains(known, report.ID) {
			known, fresh = append(known, report.ID), append(fresh, report)
		}
	}
	return fresh, err
}
