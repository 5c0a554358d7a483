package calendars

import (
	"context"
	"time"

	"gorm.io/gorm"

	"tend/models/db"
)

const (
	// trafficLead is how long before leaving the traffic is checked again.
	trafficLead = time.Hour
	// reestimateEvery is how often a failed map service is asked again.
	reestimateEvery = 10 * time.Minute
	// reestimateSoon takes its place from lastHours before the start, when the real drive may mean leaving now.
	reestimateSoon, lastHours = time.Minute, 3 * time.Hour
	// worthTelling is the least change in a drive that its driver hears of.
	worthTelling = 5 // minutes
	// leaveGrace lets "leave now" go out when the time to leave is the start itself.
	leaveGrace = 5 * time.Minute
)

func (t *tx) drivenEvent(id string) (*Event, error) { return drivenEvent(t.DB, id, t.Now) }

// drivenEvent returns the event if it is still to come and has a driver, else nil.
func drivenEvent(q *gorm.DB, id string, now time.Time) (*Event, error) {
	e, err := db.One[Event](events(q).Where("id = ? AND driver_id IS NOT NULL AND NOT cancelled AND ends_at > ?", id, now), nil)
	if e == nil || e.Driver == nil || e.TripOf(e.Driver.ID) == nil {
		return nil, err
	}
	return e, nil
}

// reestimateAt returns when the driver's estimate should be made again, or the zero time.
func (e *Event) reestimateAt(traffic bool) time.Time {
	t, timing := e.TripOf(e.Driver.ID), e.TimingOf(e.Driver)
	switch {
	case timing == nil:
		return time.Time{}
	case t.Basis != e.Basis(e.Driver), t.Provisional && !t.Announced: // the workflow can wait longer for an answer than a request could
		return e.CreatedAt // at once
	case t.Provisional && t.EstimatedAt.Before(timing.Leave):
		if e.StartsAt.Sub(t.EstimatedAt) < lastHours {
			return t.EstimatedAt.Add(reestimateSoon)
		}
		return t.EstimatedAt.Add(reestimateEvery)
	case traffic && t.EstimatedAt.Before(timing.Leave.Add(-trafficLead-reestimateEvery)):
		return timing.Leave.Add(-trafficLead)
	}
	return time.Time{}
}

// EventToEstimate returns the event, with its driver, if their estimate is due to be made again.
func (s *Store) EventToEstimate(ctx context.Context, id string, traffic bool) (*Event, error) {
	e, err := drivenEvent(s.db.Read(ctx), id, s.db.Now())
	if e == nil {
		return nil, err
	}
	if at := e.reestimateAt(traffic); at.IsZero() || at.After(s.db.Now()) {
		return nil, nil
	}
	return e, nil
}
