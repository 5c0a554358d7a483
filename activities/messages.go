package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"tend/internal/metrics"
	"tend/internal/notify"
	"tend/internal/outside/mail"
	"tend/internal/outside/ntfy"
	"tend/internal/outside/slack"
	"tend/internal/outside/twilio"
	"tend/internal/outside/webpush"
	"tend/internal/steady"
	"tend/models/accounts"
	"tend/models/messages"
)

// Messages sends what is in the ledger, for every domain.
type Messages struct {
	store     *messages.Store
	accounts  *accounts.Store
	now       func() time.Time
	log       *slog.Logger
	slack     *slack.Client
	mail      *mail.Sender
	push      *ntfy.Server
	webPush   *webpush.Sender
	twilio    *twilio.Client
	publicURL string
	gate      *slackGate
}

// AttemptDelivery makes one try at a message, if one is due.
func (a *Messages) AttemptDelivery(ctx context.Context, id int64) (messages.DeliveryProgress, error) {
	attempt, progress, err := a.store.StartAttempt(ctx, id, a.channels())
	if attempt == nil || err != nil {
		return progress, err
	}
	finished, err := a.attempt(ctx, attempt)
	return finished[id], err
}

// attempt makes attempts side by side, as their leases run, and records those
// that end together in one transaction. It runs to its end even when ctx is
// cancelled: a send that is cut short leaves doubt, and one not recorded leaves more.
func (a *Messages) attempt(ctx context.Context, attempts ...*messages.Attempt) (progress map[int64]messages.DeliveryProgress, err error) {
	ctx = context.WithoutCancel(ctx)
	attempts = slices.Clone(attempts)
	for _, attempt := range attempts {
		attempts = append(attempts, attempt.Copies...)
	}
	results := make(chan messages.AttemptResult, len(attempts))
	for _, attempt := range attempts {
		go func() { results <- a.sendWithoutPanic(ctx, attempt) }()
	}
	progress = map[int64]messages.DeliveryProgress{}
	for left := len(attempts); left > 0; {
		batch := gather(results, left)
		finished, batchErr := a.record(ctx, batch)
		maps.Copy(progress, finished)
		left, err = left-len(batch), errors.Join(err, batchErr)
	}
	return progress, err
}

// record stores results together, or if that fails, one by one.
func (a *Messages) record(ctx context.Context, results []messages.AttemptResult) (progress map[int64]messages.DeliveryProgress, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if progress, err = a.store.FinishAttempts(ctx, results...); err == nil || len(results) == 1 {
		return progress, err
	}
	progress, err = map[int64]messages.DeliveryProgress{}, nil
	for _, result := range results {
		finished, failure := a.store.FinishAttempts(ctx, result)
		maps.Copy(progress, finished)
		err = cmp.Or(err, failure)
	}
	return progress, err
}

// sendWithoutPanic treats a panic as a try whose outcome is unknown, so that the next channel gets its turn.
func (a *Messages) sendWithoutPanic(ctx context.Context, attempt *messages.Attempt) (result messages.AttemptResult) {
	err := steady.Try(func() error {
		result = a.send(ctx, attempt)
		return nil
	})
	if err != nil {
		a.log.Error("sending a message failed", "delivery", attempt.Delivery.ID, "error", err)
		return messages.AttemptResult{Attempt: attempt, Failure: &notify.Failure{Verdict: notify.InDoubt, Reason: "a fault in Tend; its log has the cause"}}
	}
	return result
}

// gather waits for one result, and then a moment for the others that are left.
func gather(results <-chan messages.AttemptResult, left int) []messages.AttemptResult {
	batch, moment := []messages.AttemptResult{<-results}, time.After(200*time.Millisecond)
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

func (a *Messages) send(ctx context.Context, attempt *messages.Attempt) messages.AttemptResult {
	sending, cancel := context.WithTimeout(ctx, messages.AttemptTimeout)
	defer cancel()
	d, withPath := &attempt.Delivery, attempt.Message
	attempt.Message = attempt.Message.At(a.publicURL)
	result := messages.AttemptResult{MaybeRepeat: d.MaybeRepeat || d.SlackInDoubt}
	var err error
	switch d.Channel {
	case messages.ChannelSlack:
		result, err = a.sendToSlack(sending, attempt)
	case messages.ChannelWebPush:
		err = a.sendToBrowser(sending, attempt, withPath) // a repeat replaces the first by its tag
	case messages.ChannelSMS, messages.ChannelVoice:
		err = a.sendToPhone(sending, attempt, &result)
	case messages.ChannelPush:
		err = a.push.Send(sending, attempt.User.PushTopic, d.Urgent, markedIf(result.MaybeRepeat, attempt.Message))
	default:
		send := a.mail.Send
		if d.Urgent {
			send = a.mail.SendUrgent
		}
		// The time keeps two installations' keys apart in one mailbox.
		err = send(sending, cmp.Or(d.Address, attempt.User.Email), fmt.Sprint(d.Key, " ", d.CreatedAt.UnixMicro()), markedIf(result.MaybeRepeat, attempt.Message))
	}
	if err != nil {
		result.Failure = notify.FailureOf(err)
		if result.Failure.Verdict != notify.Throttled {
			a.log.Warn("a message did not go out", "delivery", d.ID, "channel", d.Channel, "attempt", d.Attempts, "reason", err)
		}
	}
	result.Attempt = attempt
	a.count(result)
	return result
}

func (a *Messages) count(result messages.AttemptResult) {
	d, channel := &result.Attempt.Delivery, string(result.Attempt.Delivery.Channel)
	switch {
	case result.Failure != nil:
		metrics.DeliveryFailures.WithLabelValues(channel, result.Failure.Verdict.String()).Inc()
	case !result.Attempt.IsEdit() && !result.Attempt.LookOnly:
		metrics.Lateness.WithLabelValues(string(d.Kind)).Observe(a.now().Sub(d.DueAt).Seconds())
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

// channels lists the kinds that this worker can send by.
func (a *Messages) channels() []messages.Channel {
	var channels []messages.Channel
	if a.slack != nil {
		channels = append(channels, messages.ChannelSlack)
	}
	if a.mail != nil {
		channels = append(channels, messages.ChannelMail)
	}
	if a.push != nil {
		channels = append(channels, messages.ChannelPush)
	}
	if a.webPush != nil {
		channels = append(channels, messages.ChannelWebPush)
	}
	if a.twilio != nil {
		channels = append(channels, messages.ChannelSMS, messages.ChannelVoice)
	}
	return channels
}
