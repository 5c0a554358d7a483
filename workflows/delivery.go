package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/models/messages"
)

// Delivery tries one message until a channel has it or it is no longer wanted,
// and makes the edits that keep Slack's copy true.
func Delivery(ctx workflow.Context, id int64) (messages.DeliveryState, error) {
	last, err := repeatUntilDone(ctx, Delivery, id, chore[messages.DeliveryProgress]{
		activity: do.Messages.AttemptDelivery, summary: "Send or edit", timeout: sending,
		next: func(p messages.DeliveryProgress) next {
			return next{p.NextAt, "Try again", fmt.Sprintf("%s; channel: %s; attempts: %d", p.State, p.Channel, p.Attempts)}
		},
	})
	return last.State, err
}
