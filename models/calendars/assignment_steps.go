package calendars

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"tend/internal/trip"
	"tend/models/db"
	"tend/models/messages"
)

// AssignmentState is when an event's driver leaves, and when its workflow should look again. It names no one.
type AssignmentState struct {
	Driven  bool
	LeaveAt time.Time `json:",omitzero"`
	NextAt  time.Time `json:",omitzero"`
}

// AssignmentReport is where an event stands after a step of its workflow.
type AssignmentReport struct {
	AssignmentState
	DriverID string      `json:",omitempty"`
	Drive    *trip.Drive `json:",omitempty"`
	Due      AssignmentSteps
	Outcome  string `json:",omitempty"` // set once there is nothing to wait for

	Told   []messages.Receipt `json:",omitempty"` // by this step
	Google []string           `json:",omitempty"` // the people whose Google calendars this step had updated
}

// AssignmentSteps are those that are due.
type AssignmentSteps struct {
	Timing     bool    `json:",omitempty"`
	NewDriver  bool    `json:",omitempty"`
	OldDrivers []int64 `json:",omitempty"` // the messages that relieve them
	Google     bool    `json:",omitempty"`
	LeaveNow   bool    `json:",omitempty"`
}

// How an event's workflow can end.
const (
	OutcomeToldToLeave = "told_to_leave"
	OutcomeNoTrip      = "no_trip"
	OutcomeStarted     = "started" // before its driver could be told to leave
	OutcomeOver        = "over"
	OutcomeUnassigned  = string(SignalUnassigned)
	OutcomeCancelled   = string(SignalCancelled)
)

// holdEvent runs a step of an event's workflow. The step gets no event unless one is coming and has a driver.
// traffic says whether the map service knows the traffic, and so is worth asking again.
func (s *Store) holdEvent(ctx context.Context, id string, traffic bool, step func(*tx, *Event) error) (AssignmentReport, error) {
	return db.Write(ctx, s.db, func(t *tx) (report AssignmentReport, err error) {
		if _, err := db.One[Calendar](t.Locking().Where("id = (SELECT calendar_id FROM events e WHERE e.id = ?)", id), nil); err != nil {
			return report, err
		}
		e, err := t.drivenEvent(id)
		if err == nil {
			err = step(t, e)
		}
		if err == nil {
			report, err = t.reportEvent(id, e, traffic)
		}
		due := report.NextAt
		if d := report.Due; d.NewDriver || d.Google || d.LeaveNow {
			due = t.Now
		}
		return report, cmp.Or(err, t.eventIsDue(id, due))
	})
}

func (t *tx) reportEvent(id string, driven *Event, traffic bool) (report AssignmentReport, err error) {
	var row struct {
		Found, Cancelled, GoogleDue bool
		DriverID                    *string
	}
	err = cmp.Or(
		t.DB.Raw("SELECT TRUE AS found, e.cancelled OR c.removed AS cancelled, e.google_due, e.driver_id FROM events e JOIN calendars c ON c.id = e.calendar_id WHERE e.id = ?", id).Scan(&row).Error,
		t.DB.Model(&messages.Delivery{}).Where("subject = ? AND kind = ? AND created_at > ?", id, KindDriveChanged, t.Now.Add(-time.Minute)).Order("id").Pluck("id", &report.Due.OldDrivers).Error)
	report.Due.Google, report.Told = row.GoogleDue, t.Written()
	switch {
	case driven != nil:
		err = cmp.Or(err, t.reportDrive(driven, traffic, &report))
	case !row.Found || row.Cancelled:
		report.Outcome = OutcomeCancelled
	case row.DriverID == nil:
		report.Outcome = OutcomeUnassigned
	default:
		report.Outcome = OutcomeOver
	}
	return report, err
}

func (t *tx) reportDrive(e *Event, traffic bool, report *AssignmentReport) error {
	report.Driven, report.DriverID, report.NextAt = true, e.Driver.ID, e.reestimateAt(traffic)
	report.Due.Timing, report.Due.NewDriver = !report.NextAt.IsZero() && !report.NextAt.After(t.Now), !e.TripOf(e.Driver.ID).Announced
	timing := e.TimingOf(e.Driver)
	if timing == nil {
		report.Outcome = OutcomeNoTrip
		return nil
	}
	if report.LeaveAt, report.Drive = timing.Leave, &timing.Drive; timing.Leave.After(t.Now) {
		if report.NextAt.IsZero() || timing.Leave.Before(report.NextAt) {
			report.NextAt = timing.Leave
		}
		return nil
	}
	told, err := db.Count[messages.Delivery](t.DB.Where("key = ?", e.leaveNowKey()))
	switch report.Due.LeaveNow = told == 0 && e.isTimeToLeave(t.Now); {
	case !report.NextAt.IsZero() || report.Due.LeaveNow:
	case told > 0:
		report.Outcome = OutcomeToldToLeave
	default:
		report.Outcome = OutcomeStarted
	}
	return err
}

// ReportAssignment says where an event stands.
func (s *Store) ReportAssignment(ctx context.Context, id string, traffic bool) (AssignmentReport, error) {
	return s.holdEvent(ctx, id, traffic, func(*tx, *Event) error { return nil })
}

// SaveEstimate stores a new estimate if it still applies, and corrects the time that the driver was given.
func (s *Store) SaveEstimate(ctx context.Context, id string, estimate Estimate, traffic bool) (AssignmentReport, error) {
	return s.holdEvent(ctx, id, traffic, func(t *tx, e *Event) error {
		if e == nil || estimate.Basis != e.Basis(e.Driver) {
			return nil
		}
		own := e.TripOf(e.Driver.ID)
		longer := estimate.MinutesThere - own.MinutesThere
		own.Estimate = estimate
		err := cmp.Or(t.Save(own), t.googleIsDue(e))
		if timing := e.TimingOf(e.Driver); timing != nil && timing.Leave.After(t.Now) && own.Announced && max(longer, -longer) >= worthTelling {
			err = cmp.Or(err, t.tellDriver(e, e.Driver, KindLeaveChanged, "A new time to leave for "+e.Title, leaveAdvice(e)))
		}
		return err
	})
}

// isTimed reports whether there is a driver, and their estimate is for the event as it is now. Until then they are told nothing.
func (e *Event) isTimed() bool {
	return e != nil && (!e.NeedsTrip() || e.TripOf(e.Driver.ID).Basis == e.Basis(e.Driver))
}

// TellNewDriver writes to a driver who has not heard that the event is theirs.
func (s *Store) TellNewDriver(ctx context.Context, id string, traffic bool) (AssignmentReport, error) {
	return s.holdEvent(ctx, id, traffic, func(t *tx, e *Event) error {
		if !e.isTimed() || e.TripOf(e.Driver.ID).Announced {
			return nil
		}
		own := e.TripOf(e.Driver.ID)
		own.Announced = true
		return cmp.Or(t.Save(own), t.tellDriver(e, e.Driver, KindDriveAssigned, fmt.Sprintf("You are driving %s to %s", e.Calendar.Child.Name, e.Title), leaveAdvice(e)))
	})
}

func (e *Event) leaveNowKey() string {
	return fmt.Sprintf("%s/%s/%s/%d", KindLeaveNow, e.ID, e.Driver.ID, e.StartsAt.Unix())
}

func (e *Event) isTimeToLeave(now time.Time) bool {
	timing := e.TimingOf(e.Driver)
	return timing != nil && !timing.Leave.After(now) && (e.StartsAt.After(now) || now.Sub(timing.Leave) <= leaveGrace)
}

// TellToLeave says "leave now" if it is time, once for each start.
func (s *Store) TellToLeave(ctx context.Context, id string, traffic bool) (AssignmentReport, error) {
	return s.holdEvent(ctx, id, traffic, func(t *tx, e *Event) error {
		if !e.isTimed() || !e.isTimeToLeave(t.Now) {
			return nil
		}
		return t.Deliver(&messages.Delivery{
			Key: e.leaveNowKey(), UserID: e.Driver.ID, Kind: KindLeaveNow, Subject: e.ID,
			Message: aboutEvent(e, e.Driver, "Leave now for "+e.Title, e.Instructions),
		})
	})
}

// googleIsDue notes that the members' Google calendars, if they have any, show the event's driver or trip as it was.
func (t *tx) googleIsDue(e *Event) error {
	return t.DB.Table("events").Where("id = ? AND EXISTS (?)", e.ID, connectedToGoogle(t.DB.Where("user_id IN (?)", memberIDs(t.DB, e.CalendarID)))).UpdateColumn("google_due", true).Error
}

// UpdateGoogle hands an event's change to the workflow of each member's Google calendar.
func (s *Store) UpdateGoogle(ctx context.Context, id string, traffic bool) (AssignmentReport, error) {
	var people []string
	report, err := s.holdEvent(ctx, id, traffic, func(t *tx, _ *Event) error {
		members := t.DB.Table("members").Select("user_id").Where("calendar_id IN (SELECT calendar_id FROM events WHERE id = ? AND google_due)", id)
		if err := connectedToGoogle(t.DB.Where("user_id IN (?)", members)).Order("id").Pluck("id", &people).Error; err != nil {
			return err
		}
		return cmp.Or(t.refreshAgendas(people), t.DB.Table("events").Where("id = ?", id).UpdateColumn("google_due", false).Error)
	})
	report.Google = people
	return report, err
}

// eventIsDue notes when the event's workflow should act next. The zero time is never.
func (t *tx) eventIsDue(id string, at time.Time) error {
	return t.DB.Table("events").Where("id = ?", id).UpdateColumn("due_at", t.DueOrNever(at)).Error
}
