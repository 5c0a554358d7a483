package calendars

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"gorm.io/gorm"

	"tend/internal/trip"
	"tend/models/db"
	"tend/models/messages"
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

// AssignmentState is what an event's workflow needs to know. It names no one.
type AssignmentState struct {
	Driven  bool
	LeaveAt time.Time `json:",omitzero"`
	NextAt  time.Time `json:",omitzero"`
}

// AdvanceAssignment stores a new estimate if it still applies, and sends the messages that are due.
func (s *Store) AdvanceAssignment(ctx context.Context, id string, estimate *Estimate, traffic bool) (AssignmentState, error) {
	return db.Write(ctx, s.db, func(t *tx) (AssignmentState, error) {
		if _, err := db.One[Calendar](t.Locking().Where("id = (SELECT calendar_id FROM events e WHERE e.id = ?)", id), nil); err != nil {
			return AssignmentState{}, err
		}
		state, err := t.advanceAssignment(id, estimate, traffic)
		return state, cmp.Or(err, t.eventIsDue(id, state.NextAt))
	})
}

// eventIsDue notes when the event's workflow should act next. The zero time is never.
func (t *tx) eventIsDue(id string, at time.Time) error {
	return t.DB.Table("events").Where("id = ?", id).UpdateColumn("due_at", t.DueOrNever(at)).Error
}

func (t *tx) advanceAssignment(id string, estimate *Estimate, traffic bool) (AssignmentState, error) {
	e, err := t.drivenEvent(id)
	if e == nil {
		return AssignmentState{}, err
	}
	own := e.TripOf(e.Driver.ID)
	before := *own
	if estimate != nil && estimate.Basis == e.Basis(e.Driver) {
		own.Estimate, err = *estimate, t.refreshAgendas([]string{own.UserID})
	} else if at := e.reestimateAt(traffic); !at.IsZero() && !at.After(t.Now) {
		return AssignmentState{Driven: true, NextAt: at}, nil // say nothing on an estimate that is out of date
	}
	if own.Announced = true; !before.Announced {
		err = cmp.Or(err, t.tellDriver(e, e.Driver, KindDriveAssigned, fmt.Sprintf("You are driving %s to %s", e.Calendar.Child.Name, e.Title), leaveAdvice(e)))
	}
	state := AssignmentState{Driven: true, NextAt: e.reestimateAt(traffic)}
	if timing := e.TimingOf(e.Driver); timing != nil {
		if state.LeaveAt = timing.Leave; timing.Leave.After(t.Now) && (state.NextAt.IsZero() || timing.Leave.Before(state.NextAt)) {
			state.NextAt = timing.Leave
		}
		err = cmp.Or(err, t.tellWhenToLeave(e, *timing, before))
	}
	return state, cmp.Or(err, t.Save(own))
}

// tellWhenToLeave says "leave now" once for each start, and until then corrects the time that the driver was given.
func (t *tx) tellWhenToLeave(e *Event, timing trip.Timing, before Trip) error {
	if timing.Leave.After(t.Now) {
		if longer := timing.MinutesThere - before.MinutesThere; before.Announced && max(longer, -longer) >= worthTelling {
			return t.tellDriver(e, e.Driver, KindLeaveChanged, "A new time to leave for "+e.Title, leaveAdvice(e))
		}
		return nil
	}
	if !e.StartsAt.After(t.Now) && t.Now.Sub(timing.Leave) > leaveGrace {
		return nil
	}
	return t.Deliver(&messages.Delivery{
		Key: fmt.Sprintf("%s/%s/%s/%d", KindLeaveNow, e.ID, e.Driver.ID, e.StartsAt.Unix()), UserID: e.Driver.ID, Kind: KindLeaveNow, Subject: e.ID,
		Message: aboutEvent(e, e.Driver, "Leave now for "+e.Title, e.Instructions),
	})
}
