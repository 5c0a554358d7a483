package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/models"
)

// Delivery tries one message until a channel has it or it is no longer wanted,
// and makes the edits that keep Slack's copy true.
func Delivery(ctx workflow.Context, id int64) (models.DeliveryState, error) {
	var progress models.DeliveryProgress
	if err := answerStateQuery(ctx, &progress); err != nil {
		return "", err
	}
	for !hasGrownLong(ctx) {
		hasChanged(ctx)
		if err := start(ctx, "Send or edit", models.AttemptTimeout+quick, do.AttemptDelivery, id).Get(ctx, &progress); err != nil {
			return "", err
		}
		workflow.SetCurrentDetails(ctx, fmt.Sprintf("%s; channel: %s; attempts: %d", progress.State, progress.Channel, progress.Attempts))
		if !progress.NextAt.IsZero() {
			sleepUntil(ctx, progress.NextAt, "Try again")
		} else if !hasChanged(ctx) {
			return progress.State, nil
		}
	}
	return "", workflow.NewContinueAsNewError(ctx, Delivery, id)
}
