package activities

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"tend/internal/notify"
	"tend/internal/outside/webpush"
	"tend/models/messages"
)

// maxSpoken keeps a text within the 1,600 characters that Twilio takes, with room for how to answer.
const maxSpoken = 1200

// sendToBrowser is given a message whose link is still a path.
func (a *Messages) sendToBrowser(ctx context.Context, attempt *messages.Attempt, m notify.Message) error {
	d, c := &attempt.Delivery, attempt.Channel
	n := webpush.Notification{
		Title: m.Title, Body: notify.Message{Items: m.Items, Note: m.Note}.Text(), Path: cmp.Or(m.Link, "/"), Tag: cmp.Or(m.About, d.Key), Urgent: d.Urgent,
	}
	for _, button := range attempt.Answers {
		n.Actions, n.Token = append(n.Actions, webpush.Action{Action: button.Action, Title: button.Label}), a.store.AnswerToken(d)
	}
	var trueFor time.Duration
	if !m.Until.IsZero() {
		trueFor = max(m.Until.Sub(a.now()), time.Second)
	}
	return a.webPush.Send(ctx, webpush.Browser{Endpoint: c.Address, PublicKey: c.PublicKey, AuthSecret: c.AuthSecret}, n, trueFor)
}

// sendToPhone sends a text or makes a call, or asks what became of one.
func (a *Messages) sendToPhone(ctx context.Context, attempt *messages.Attempt, result *messages.AttemptResult) (err error) {
	d := &attempt.Delivery
	sent, isCall := *cmp.Or(d.Phone, &messages.Phone{}), d.Channel == messages.ChannelVoice
	if attempt.IsEdit() {
		outcome, err := a.twilio.Outcome(ctx, sent.SID, isCall)
		result.Outcome = &messages.PhoneOutcome{Failure: outcome.Failure, Pending: outcome.Pending || err != nil}
		return nil
	}
	m, answerable := markedIf(result.MaybeRepeat, attempt.Message), a.twilio.PublicURL != ""
	link := m.Link
	m.Link = ""
	words := "Tend: " + shortened(m.Text())
	about := url.Values{"delivery": {fmt.Sprint(d.ID)}, "channel": {string(d.ChannelID)}}
	if sent.NeedsKey = isCall && answerable && len(attempt.Answers) > 0; sent.NeedsKey {
		words += "\nPress 1 to acknowledge."
	}
	switch {
	case isCall:
		sent.SID, err = a.twilio.Call(ctx, attempt.Channel.Address, spoken(words), sent.NeedsKey, about)
	case answerable && len(attempt.Answers) > 0:
		sent.SID, err = a.twilio.Text(ctx, attempt.Channel.Address, lines(words, "Reply "+sent.Code+" to acknowledge.", link), about)
	case answerable && attempt.TakesReplies:
		sent.SID, err = a.twilio.Text(ctx, attempt.Channel.Address, lines(words, `Reply "done", "skip" or "snooze".`, link), about)
	default:
		sent.SID, err = a.twilio.Text(ctx, attempt.Channel.Address, lines(words, link), about)
	}
	result.Phone = &sent
	return err
}

func lines(parts ...string) string { return strings.TrimSpace(strings.Join(parts, "\n")) }

func shortened(text string) string {
	if runes := []rune(text); len(runes) > maxSpoken {
		return string(runes[:maxSpoken]) + "... The rest is in Tend."
	}
	return text
}

var sixDigitCode = regexp.MustCompile(`code is \d{6}`)

// spoken makes a voice pause between lines, and read a code digit by digit.
func spoken(text string) string {
	text = sixDigitCode.ReplaceAllStringFunc(text, func(said string) string {
		return "code is " + strings.Join(strings.Split(said[len(said)-6:], ""), " ")
	})
	return strings.ReplaceAll(strings.ReplaceAll(text, ".\n", "\n"), "\n", ". ")
}
