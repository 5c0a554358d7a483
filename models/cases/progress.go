package cases

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"

	"tend/internal/labor"
	"tend/models/db"
)

// With labor.ReplayEvents, these bound what a late event costs while its case is locked.
const (
	replayBytes  = 1 << 20
	replayAlerts = 1000
)

// contractionAlerts returns those that a sync's contractions call for and that are new.
// It costs the same however long the case is, unless one of them arrives out of order.
func (e *caseEdit) contractionAlerts(fresh []labor.Event) ([]labor.Alert, error) {
	if !e.Progress.CanFollow(fresh) {
		return e.replay(fresh)
	}
	called := e.Progress.Apply(fresh)
	if len(called) == 0 {
		return nil, nil
	}
	raised, err := e.raisedSince(labor.Horizon(called))
	return labor.NotYetRaised(called, raised), err
}

func (e *caseEdit) replay(fresh []labor.Event) ([]labor.Alert, error) {
	stored, from, err := lastContractions(e.DB, e.ID)
	if err != nil {
		return nil, err
	}
	term, err := e.term()
	if err != nil {
		return nil, err
	}
	for i := range stored {
		stored[i].Preterm = stored[i].At.Before(term)
	}
	events, struck := labor.Strike(append(stored, fresh...))
	if err := e.markMistaken(struck); err != nil {
		return nil, err
	}
	raised, err := e.raisedSince(time.Time{})
	if err != nil {
		return nil, err
	}
	progress, called := labor.Replay(from, events, raised)
	e.Progress = progress
	return labor.NotYetRaised(called, raised), nil
}

// markMistaken notes the alerts that were raised by a contraction which is struck out. Once resolved, they mute no true one.
func (e *caseEdit) markMistaken(struck map[string]bool) error {
	if len(struck) == 0 {
		return nil
	}
	alerts, err := db.All[Alert](e.DB.Select("id, trigger_id").Where("case_id = ? AND NOT mistaken AND code <> ?", e.ID, labor.AbnormalGap).Order("seq DESC").Limit(replayAlerts))
	for _, alert := range alerts {
		if struck[alert.TriggerID] {
			err = cmp.Or(err, e.DB.Model(alert).Update("mistaken", true).Error)
		}
	}
	return err
}

// lastContractions returns the events to replay, in order of arrival. If some are left out, from is when the rest begin.
func lastContractions(q *gorm.DB, caseID string) (events []labor.Event, from time.Time, err error) {
	rows, err := q.Raw(`SELECT event_id, type, happened_at, server_ts, CASE WHEN type <> ? THEN payload ELSE '' END
		FROM case_events WHERE case_id = ? AND type IN (?, ?, ?) ORDER BY seq DESC LIMIT ?`,
		labor.ContractionStart, caseID, labor.ContractionStart, labor.ContractionEnd, labor.ContractionStruck, labor.ReplayEvents+1).Rows()
	if err != nil {
		return nil, from, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for read := 0; rows.Next(); {
		if len(events) == labor.ReplayEvents || read > replayBytes {
			from = events[len(events)-1].At
			break
		}
		event := labor.Event{Stored: true}
		var payload []byte
		if err := rows.Scan(&event.ID, &event.Type, &event.At, &event.Arrived, &payload); err != nil {
			return nil, from, err
		}
		switch event.Type {
		case labor.ContractionEnd:
			if err := json.Unmarshal(payload, &event.Payload); err != nil {
				return nil, from, err
			}
		case labor.ContractionStruck:
			event.Payload = labor.ReadStored(event.Type, payload)
		}
		events, read = append(events, event), read+len(payload)
	}
	slices.Reverse(events)
	return events, from, rows.Err()
}

// raisedSince returns the latest alerts that contractions have raised, in the order of raising.
func (e *caseEdit) raisedSince(horizon time.Time) ([]labor.Alert, error) {
	rows, err := db.All[Alert](e.DB.Select("code, sign, severity, trigger_id, trigger_at").
		Where("case_id = ? AND trigger_at >= ? AND code <> ? AND sign IN ?", e.ID, horizon, labor.HeavyBleeding, []labor.Sign{"", labor.FrequentContractions, labor.LongContraction, labor.PretermContractions}).
		Where("NOT (mistaken AND resolved)").
		Order("seq DESC").Limit(replayAlerts))
	var raised []labor.Alert
	for _, row := range slices.Backward(rows) {
		raised = append(raised, row.rule())
	}
	return raised, err
}
