package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"tend/internal/metrics"
	"tend/internal/notify"
	"tend/internal/steady"
	"tend/models"
)

// AttemptDelivery makes one try at a message, if one is due.
func (a *Activities) AttemptDelivery(ctx context.Context, id int64) (models.DeliveryProgress, error) {
	attempt, progress, err := a.Store.StartAttempt(ctx, id, a.channels())
	if attempt == nil || err != nil {
		return progress, err
	}
	finished, err := a.attempt(ctx, attempt)
	return finished[id], err
}

// attempt makes attempts side by side, as their leases run, and records those
// that end together in one transaction. It runs to its end even when ctx is
// cancelled: a send that is cut short leaves doubt, and one not recorded leaves more.
func (a *Activities) attempt(ctx context.Context, attempts ...*models.Attempt) (progress map[int64]models.DeliveryProgress, err error) {
	ctx = context.WithoutCancel(ctx)
	results := make(chan models.AttemptResult, len(attempts))
	for _, attempt := range attempts {
		go func() { results <- a.sendWithoutPanic(ctx, attempt) }()
	}
	progress = map[int64]models.DeliveryProgress{}
	for left := len(attempts); left > 0; {
		batch := gather(results, left)
		finished, batchErr := a.record(ctx, batch)
		maps.Copy(progress, finished)
		left, err = left-len(batch), errors.Join(err, batchErr)
	}
	return progress, err
}

// record stores results together, or if that fails, one by one.
func (a *Activities) record(ctx context.Context, results []models.AttemptResult) (progress map[int64]models.DeliveryProgress, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if progress, err = a.Store.FinishAttempts(ctx, results...); err == nil || len(results) == 1 {
		return progress, err
	}
	progress, err = map[int64]models.DeliveryProgress{}, nil
	for _, result := range results {
		finished, failure := a.Store.FinishAttempts(ctx, result)
		maps.Copy(progress, finished)
		err = cmp.Or(err, failure)
	}
	return progress, err
}

// sendWithoutPanic treats a panic as a try whose outcome is unknown, so that the next channel gets its turn.
func (a *Activities) sendWithoutPanic(ctx context.Context, attempt *models.Attempt) (result models.AttemptResult) {
	err := steady.Try(func() error {
		result = a.send(ctx, attempt)
		return nil
	})
	if err != nil {
		a.Log.Error("sending a message failed", "delivery", attempt.Delivery.ID, "error", err)
		return models.AttemptResult{Attempt: attempt, Failure: &notify.Failure{Verdict: notify.InDoubt, Reason: "a fault in Tend; its log has the cause"}}
	}
	return result
}

// gather waits for one result, and then a moment for the others that are left.
func gather(results <-chan models.AttemptResult, left int) []models.AttemptResult {
	batch, moment := []models.AttemptResult{<-results}, time.After(200*time.Millisecond)
	for len(batch) < left {
		select {
		case result := <-results:
			batch = append(batch, result)
		case <-moment:
			return batch
		}
	}
	return batch
}

func (a *Activities) send(ctx context.Context, attempt *models.Attempt) models.AttemptResult {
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
	result.Attempt = attempt
	a.count(result)
	return result
}

func (a *Activities) count(result models.AttemptResult) {
	d, channel := &result.Attempt.Delivery, string(result.Attempt.Delivery.Channel)
	switch {
	case result.Failure != nil:
		metrics.DeliveryFailures.WithLabelValues(channel, result.Failure.Verdict.String()).Inc()
	case !result.Attempt.IsEdit() && !result.Attempt.LookOnly:
		metrics.Lateness.WithLabelValues(string(d.Kind)).Observe(a.Store.Now().Sub(d.DueAt).Seconds())
		if result.MaybeRepeat {
			metrics.PossibleRepeats.WithLabelValues(channel).Inc()
		}
	}
}

func markedIf(maybeRepeat bool, m notify.Message) notify.Message {
	if maybeRepeat {
		return m.MarkedAsRepeat()
	}
	return m
}
