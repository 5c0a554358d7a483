package activities

import (
	"context"
	"fmt"

	"tend/internal/notify"
	"tend/models"
)

// AttemptDelivery makes one try at a message, if one is due.
func (a *Activities) AttemptDelivery(ctx context.Context, id int64) (models.DeliveryProgress, error) {
	attempt, progress, err := a.Store.StartAttempt(ctx, id, a.channels())
	if attempt == nil || err != nil {
		return progress, err
	}
	return a.attempt(ctx, attempt)
}

// attempt runs to its end even when the activity is cancelled: a send that is
// cut short leaves doubt, and one that isn't recorded leaves more.
func (a *Activities) attempt(ctx context.Context, attempt *models.Attempt) (models.DeliveryProgress, error) {
	ctx = context.WithoutCancel(ctx)
	sending, cancel := context.WithTimeout(ctx, models.AttemptTimeout)
	defer cancel()

	var result models.AttemptResult
	var err error
	d := &attempt.Delivery
	if d.Channel == models.ChannelSlack {
		result, err = a.sendToSlack(sending, attempt)
	} else {
		result.MaybeRepeat = d.MaybeRepeat || d.SlackInDoubt
		// The time keeps two installations' keys apart in one mailbox.
		err = a.Mail.Send(sending, attempt.User.Email, fmt.Sprint(d.Key, " ", d.CreatedAt.UnixMicro()), markedIf(result.MaybeRepeat, attempt.Message))
	}
	if err != nil {
		result.Failure = notify.FailureOf(err)
		if result.Failure.Verdict != notify.Throttled {
			a.Log.Warn("a message did not go out", "delivery", d.ID, "channel", d.Channel, "attempt", d.Attempts, "reason", err)
		}
	}
	return a.Store.FinishAttempt(ctx, attempt, result)
}

func markedIf(maybeRepeat bool, m notify.Message) notify.Message {
	if maybeRepeat {
		return m.MarkedAsRepeat()
	}
	return m
}
