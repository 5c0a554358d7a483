package dosing

import (
	"time"

	"tend/internal/fault"
)

const (
	DefaultFollowUpMinutes = 30
	MaxFollowUpMinutes     = 12 * 60
	DefaultSnoozeMinutes   = 15
	MaxSnoozeMinutes       = 12 * 60
	MaxSnoozes             = 3
)

// Status is where a dose stands.
type Status string

const (
	Scheduled Status = "scheduled"
	Reminded  Status = "reminded"
	Taken     Status = "taken"
	Skipped   Status = "skipped"
	Missed    Status = "missed"
	Cancelled Status = "cancelled" // its reminder was removed before it had an outcome
)

// Open reports whether the dose still has a step ahead.
func (s Status) Open() bool { return s == Scheduled || s == Reminded }

// Answered reports whether the patient has said what happened.
func (s Status) Answered() bool { return s == Taken || s == Skipped }

// Step is something Tend does for a dose when its time comes.
type Step string

const (
	NoStep   Step = ""
	Remind   Step = "reminder"
	FollowUp Step = "follow-up"
	Miss     Step = "miss"
)

// Course is one dose's way from its reminder to its outcome.
type Course struct {
	Status          Status
	ScheduledFor    time.Time
	FollowUpMinutes int
	FollowUpAt      time.Time
	FollowedUp      bool // the one follow-up was sent, or its moment is gone
	MissAt          time.Time
	Snoozes         int
	OwnBot          bool // the patient's own bot sends the messages; Tend only times the miss
}

// NewCourse returns the course of a dose that has not been announced yet.
func NewCourse(at time.Time, followUpMinutes int, ownBot bool) Course {
	c := Course{Status: Scheduled, ScheduledFor: at, FollowUpMinutes: followUpMinutes, OwnBot: ownBot}
	c.FollowUpAt = at.Add(c.Wait())
	c.MissAt = c.FollowUpAt.Add(c.Wait())
	return c
}

// Wait is the time from the reminder to the follow-up, and from there to the miss.
func (c Course) Wait() time.Duration { return time.Duration(c.FollowUpMinutes) * time.Minute }

// Next returns the coming step and its time.
func (c Course) Next() (Step, time.Time) {
	switch {
	case !c.Status.Open():
		return NoStep, time.Time{}
	case c.OwnBot || c.Status == Reminded && c.FollowedUp:
		return Miss, c.MissAt
	case c.Status == Scheduled:
		return Remind, c.ScheduledFor
	default:
		return FollowUp, c.FollowUpAt
	}
}

// Due returns the step to take at now. Once the miss time has passed, it is the
// miss, whatever was left undone: a stale reminder invites a double dose.
func (c Course) Due(now time.Time) Step {
	step, at := c.Next()
	switch {
	case step == NoStep || now.Before(at):
		return NoStep
	case !now.Before(c.MissAt):
		return Miss
	default:
		return step
	}
}

// Snooze puts the follow-up d from now and the miss one wait after it. With
// the follow-up already sent, it moves the miss by d. Nothing moves past
// halfway to nextDose, which is zero when there is none.
func (c Course) Snooze(now time.Time, d time.Duration, nextDose time.Time) (Course, error) {
	if c.Status != Reminded {
		return c, fault.New(fault.Conflict, "Only a dose that is waiting for an answer can be snoozed; this one is %s.", c.Status)
	}
	if c.Snoozes >= MaxSnoozes {
		return c, fault.New(fault.Conflict, "A dose can be snoozed at most %d times.", MaxSnoozes)
	}
	limit := later(now, c.MissAt).Add(d + c.Wait() + time.Minute)
	if !nextDose.IsZero() {
		limit = c.ScheduledFor.Add(nextDose.Sub(c.ScheduledFor) / 2)
	}
	tooClose := fault.New(fault.Conflict, "This dose can't be put off further: the next one is too close.")
	if c.FollowedUp {
		missAt := earlier(c.MissAt.Add(d), limit)
		if !missAt.After(c.MissAt) {
			return c, tooClose
		}
		c.MissAt = missAt
	} else {
		followUpAt := now.Add(d)
		// A follow-up at the limit itself would leave no time to answer it.
		if latest := limit.Add(-time.Minute); followUpAt.After(latest) {
			if !latest.After(later(now, c.FollowUpAt)) {
				return c, tooClose
			}
			followUpAt = latest
		}
		c.FollowUpAt = followUpAt
		c.MissAt = later(c.MissAt, earlier(followUpAt.Add(c.Wait()), limit))
	}
	c.Snoozes++
	return c, nil
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
