package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/activities"
)

// GoogleCopy brings one person's Google calendar in line with their events and
// trips. It is that calendar's only writer, so an assignment, a sync and a
// removal can't undo each other there.
func GoogleCopy(ctx workflow.Context, userID string) error {
	_, err := repeatUntilDone(ctx, GoogleCopy, userID, chore[activities.GoogleState]{
		activity: do.Calendars.CopyToGoogle, summary: "Write what differs", timeout: activities.GoogleTimeLimit + quick,
		next: func(s activities.GoogleState) next {
			switch {
			case s.Failing:
				return next{s.NextAt, "Try Google again", "Google is failing; next try " + utc(s.NextAt)}
			case s.NextAt.IsZero():
				return next{details: "Nothing left to write"}
			}
			return next{at: workflow.Now(ctx), details: fmt.Sprintf("Wrote %d entries", s.Written)}
		},
	})
	return err
}
