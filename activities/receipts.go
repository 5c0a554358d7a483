package activities

import (
	"context"
	"slices"
	"time"

	"tend/internal/steady"
	"tend/models/messages"
)

// sendingMoment is how long a report waits for a message that another sender, such as the pacer, has in hand.
const sendingMoment = 500 * time.Millisecond

// onceSent reads a report, again if need be, so that it can say which channel took each message.
func onceSent[Report any](ctx context.Context, read func() (Report, []messages.Receipt, error)) (Report, error) {
	for began := time.Now(); ; steady.Pause(ctx, sendingMoment/10) {
		report, receipts, err := read()
		if err != nil || time.Since(began) > sendingMoment || !slices.ContainsFunc(receipts, isSending) {
			return report, err
		}
	}
}

// sendNow makes the first try at messages in the ledger, and returns what came of them. Their own workflows do the rest.
func (a *Messages) sendNow(ctx context.Context, ids ...int64) ([]messages.Receipt, error) {
	for _, id := range ids {
		if _, err := a.AttemptDelivery(ctx, id); err != nil {
			return nil, err
		}
	}
	return onceSent(ctx, func() ([]messages.Receipt, []messages.Receipt, error) {
		receipts, err := a.store.Receipts(ctx, ids...)
		return receipts, receipts, err
	})
}

func isSending(r messages.Receipt) bool { return r.Sending || slices.ContainsFunc(r.Copies, isSending) }
