package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"
)

// WeeklySummary sends a person their adherence each week, until they switch it off.
func WeeklySummary(ctx workflow.Context, userID string) error {
	_, err := repeatUntilDone(ctx, WeeklySummary, userID, chore[time.Time]{
		activity: do.Meds.SendSummary, summary: "Send the summary if it is due", timeout: quick,
		next: func(at time.Time) next {
			if at.IsZero() {
				return next{details: "Switched off"}
			}
			return next{at, "Wait for Monday", "Next summary " + utc(at)}
		},
	})
	return err
}
