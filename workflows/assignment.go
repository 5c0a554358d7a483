package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/models/calendars"
)

// Assignment keeps the timing of an event's latest driver right, and tells them when to leave.
func Assignment(ctx workflow.Context, eventID string) error {
	_, err := repeatUntilDone(ctx, Assignment, eventID, chore[calendars.AssignmentState]{
		activity: do.Calendars.AdvanceAssignment, summary: "Time the trip and tell the driver", timeout: 10*time.Second + quick, overlaps: true,
		next: func(s calendars.AssignmentState) next {
			switch {
			case !s.Driven:
				return next{details: "No driver, or over"}
			case s.LeaveAt.IsZero():
				return next{details: "Has a driver, and no trip"}
			case s.NextAt.Equal(s.LeaveAt):
				return next{s.NextAt, "Time to leave", "The driver leaves " + utc(s.LeaveAt)}
			}
			return next{s.NextAt, "Check the route again", "The driver leaves " + utc(s.LeaveAt)}
		},
	})
	return err
}
