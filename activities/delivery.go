package activities

import (
	"cmp"
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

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

// attemptAll makes the attempts side by side, as their leases run.
func (a *Activities) attemptAll(ctx context.Context, attempts []*models.Attempt) error {
	var sending errgroup.Group
	for _, attempt := range attempts {
		sending.Go(func() error {
			_, err := a.attempt(ctx, attempt)
			return err
		})
	}
	return sending.Wait()
}

// attempt runs to its end even when the activity is cancelled: a send that is
// cut short leaves doubt, and one that isn't recorded leaves more.
func (a *Activities) attempt(ctx context.Context, attempt *models.Attempt) (models.DeliveryProgress, error) {
	ctx = context.WithoutCancel(ctx)
	sending, cancel := context.WithTimeout(ctx, models.AttemptTimeout)
	defer cancel()

	d := &attempt.Delivery
	attempt.Message = attempt.Message.At(a.PublicURL)
	result := models.AttemptResult{MaybeRepeat: d.MaybeRepeat || d.SlackInDoubt}
	var err error
	switch d.Channel {
	case models.ChannelSlack:
		result, err = a.sendToSlack(sending, attempt)
	case models.ChannelPush:
		err = a.Push.Send(sending, attempt.User.PushTopic, d.Urgent, markedIf(result.MaybeRepeat, attempt.Message))
	default:
		// The time keeps two installations' keys apart in one mailbox.
		err = a.Mail.Send(sending, cmp.Or(d.Address, attempt.User.Email), fmt.Sprint(d.Key, " ", d.CreatedAt.UnixMicro()), markedIf(result.MaybeRepeat, attempt.Message))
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
