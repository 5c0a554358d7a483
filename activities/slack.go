package activities

import (
	"context"
	"errors"
	"sync"
	"time"

	"tend/internal/notify"
	"tend/internal/outside/slack"
	"tend/models/accounts"
	"tend/models/messages"
)

// slackGate holds ordinary messages back after a 429. Urgent ones always try,
// and if one is turned away, the rest wait until it has had its next try.
type slackGate struct {
	mutex                  sync.Mutex
	pausedUntil, urgentDue time.Time
}

// urgentHeadStart is how long an urgent message that was turned away has Slack to itself.
const urgentHeadStart = time.Second

func (g *slackGate) wait(now time.Time) time.Duration {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return max(g.pausedUntil.Sub(now), g.urgentDue.Add(urgentHeadStart).Sub(now))
}

// pause closes the gate if a post failed with a 429. It reports whether that is the first for a while.
func (g *slackGate) pause(urgent bool, failure *notify.Failure, now time.Time) (first bool) {
	if failure.Verdict != notify.Throttled {
		return false
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	first, g.pausedUntil = now.After(g.pausedUntil.Add(time.Minute)), now.Add(failure.RetryAfter)
	if urgent {
		g.urgentDue = g.pausedUntil
	}
	return first
}

func (a *Messages) sendToSlack(ctx context.Context, attempt *messages.Attempt) (messages.AttemptResult, error) {
	if wait := a.gate.wait(a.now()); wait > 0 && !attempt.Delivery.Urgent {
		return messages.AttemptResult{}, &notify.Failure{Verdict: notify.Throttled, Reason: "rate limited", RetryAfter: wait}
	}
	d := &attempt.Delivery
	if attempt.IsEdit() {
		return messages.AttemptResult{}, a.slack.Update(ctx, slack.Posted{Channel: d.SlackChannel, TS: d.SlackTS}, markedIf(d.MaybeRepeat, attempt.Message))
	}
	member, err := a.recipientInSlack(ctx, attempt)
	if err != nil {
		return messages.AttemptResult{DoubtSettled: attempt.LookOnly}, err
	}
	to := slack.Address{Member: member, Thread: d.SlackThread, Key: d.Key}
	result, err := a.lookForEarlierTry(ctx, d, to)
	if err != nil || result.Found || attempt.LookOnly {
		return result, err
	}
	posted, err := a.slack.Post(ctx, to, markedIf(result.MaybeRepeat, attempt.Message))
	if err == nil {
		result.SlackChannel, result.SlackTS = posted.Channel, posted.TS
		return result, nil
	}
	if a.gate.pause(d.Urgent, notify.FailureOf(err), a.now()) {
		a.log.Warn("Slack asked Tend to slow down")
	}
	if reason := notify.FailureOf(err).Reason; reason == "channel_not_found" || reason == "user_not_found" {
		err = errors.Join(err, a.accounts.UnlinkSlack(ctx, member))
	}
	return result, err
}

// lookForEarlierTry settles a doubt. If Slack's history can't be read, the
// message goes again and says so: that beats losing it.
func (a *Messages) lookForEarlierTry(ctx context.Context, d *messages.Delivery, to slack.Address) (messages.AttemptResult, error) {
	result := messages.AttemptResult{MaybeRepeat: d.MaybeRepeat}
	if !d.SlackInDoubt {
		return result, nil
	}
	ctx, cancel := context.WithTimeout(ctx, messages.AttemptTimeout/3) // leave time to post
	defer cancel()
	posted, err := a.slack.Find(ctx, to, d.CreatedAt)
	if err != nil {
		// If Slack is out of reach or asks for a wait, a later look may work.
		// An urgent message has no time for that wait.
		if verdict := notify.FailureOf(err).Verdict; verdict == notify.NotSent || verdict == notify.Throttled && !d.Urgent {
			return result, err
		}
		result.MaybeRepeat = true
	}
	result.DoubtSettled, result.Found, result.SlackChannel, result.SlackTS = true, posted.TS != "", posted.Channel, posted.TS
	return result, nil
}

// recipientInSlack does not link a member found by a former address, who may no longer speak for the account.
func (a *Messages) recipientInSlack(ctx context.Context, attempt *messages.Attempt) (string, error) {
	if former := attempt.Delivery.Contact; former != nil && former.SlackID == "" {
		id, err := a.slack.MemberByEmail(ctx, former.Email)
		return id, lookUpFailure(err)
	}
	return a.slackMember(ctx, attempt.User)
}

func (a *Messages) slackMember(ctx context.Context, user *accounts.User) (string, error) {
	if id := user.SlackID(); id != "" {
		return id, nil
	}
	id, err := a.slack.MemberByEmail(ctx, user.Email)
	if err == nil {
		var linked *accounts.User
		if linked, err = a.accounts.LinkSlack(ctx, user.Email, id); linked == nil && err == nil {
			err = &notify.Failure{Verdict: notify.Refused, Reason: "the member with this address belongs to another account"}
		}
	}
	return id, lookUpFailure(err)
}

func lookUpFailure(err error) error {
	if err == nil {
		return nil
	}
	failure := *notify.FailureOf(err)
	if failure.Verdict == notify.InDoubt { // a look-up posts nothing
		failure.Verdict = notify.NotSent
	}
	return &failure
}

// prepareToReach finds a person in Slack in the time before their message is
// due. A failure is no matter: the send looks again, and reports it.
func (a *Messages) prepareToReach(ctx context.Context, userID string, due time.Time) {
	left := due.Sub(a.now())
	if a.slack == nil || left < time.Second {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, left)
	defer cancel()
	if user, err := a.accounts.User(ctx, userID); err == nil {
		_, _ = a.slackMember(ctx, user)
	}
}
