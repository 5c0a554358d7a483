package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/models/messages"
)

// Escalation takes one step after another until someone answers or the steps
// run out. It serves labor alerts and missed doses alike.
func Escalation(ctx workflow.Context, id string) (messages.EscalationState, error) {
	return repeatUntilDone(ctx, Escalation, id, chore[messages.EscalationState]{
		activity: do.Messages.AdvanceEscalation, summary: "Page who is due", timeout: messages.AttemptTimeout + quick, overlaps: true,
		next: func(s messages.EscalationState) next {
			switch {
			case s.Stopped:
				return next{details: fmt.Sprintf("Stopped after %d steps", s.Steps)}
			case s.NextAt.IsZero():
				return next{details: fmt.Sprintf("Unanswered after all %d steps", s.Steps)}
			}
			return next{s.NextAt, fmt.Sprint("Step ", s.Steps+1), fmt.Sprintf("Unanswered after %d steps; the next is at %s", s.Steps, utc(s.NextAt))}
		},
	})
}
