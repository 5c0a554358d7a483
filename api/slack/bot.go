// Package slack is the built-in bot: what Tend does when people press, react or type in Slack.
package slack

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"tend/internal/dosing"
	"tend/internal/labor"
	"tend/internal/notify"
	"tend/internal/slack"
	"tend/models"
)

// Bot implements slack.Handler.
type Bot struct {
	Store         *models.Store
	Client        *slack.Client // nil when Slack is not set up
	SigningSecret string
}

// Event handles a typed reply or a thumbs-up. Anything else is ignored.
func (b *Bot) Event(ctx context.Context, envelope slack.Envelope) error {
	event := envelope.Event
	answer := models.SlackAnswer{TS: cmp.Or(event.TS, event.EventTS)}
	switch {
	case event.IsTypedToBot():
		answer.Text, answer.About = event.Typed(), event.ThreadTS
	case event.IsThumbsUp():
		answer.Intent, answer.About = dosing.Take, event.Item.TS
	default:
		return nil
	}
	user, err := b.userOf(ctx, event.User)
	if user == nil {
		return err
	}
	answer.EventID = cmp.Or(envelope.EventID, rand.Text())
	return b.Store.AnswerInSlack(ctx, user.ID, answer)
}

// Interaction handles a button.
func (b *Bot) Interaction(ctx context.Context, press slack.Interaction) error {
	if press.Type != "block_actions" || len(press.Actions) == 0 {
		return nil
	}
	user, err := b.userOf(ctx, press.User.ID)
	if user == nil {
		return err
	}
	action := press.Actions[0]
	if answer := labor.Type(action.ID); answer == labor.AlertAck || answer == labor.AlertResolve {
		return b.Store.AnswerAlertInSlack(ctx, user, action.Value, answer)
	}
	intent := dosing.Intent(action.ID)
	doseID, _ := models.ParseID(action.Value)
	if action.ID == models.ActionAckMiss {
		return b.Store.AckMissInSlack(ctx, user, doseID)
	}
	if doseID == 0 || !slices.Contains([]dosing.Intent{dosing.Take, dosing.Skip, dosing.Snooze}, intent) {
		return nil
	}
	eventID := strings.Join([]string{user.ID, action.ID, action.Value, cmp.Or(action.TS, press.TriggerID, rand.Text())}, "/")
	return b.Store.AnswerInSlack(ctx, user.ID, models.SlackAnswer{EventID: eventID, Intent: intent, DoseID: doseID, TS: action.TS})
}

// Command answers /tend.
func (b *Bot) Command(ctx context.Context, command slack.Command) (slack.CommandAnswer, error) {
	user, err := b.userOf(ctx, command.UserID)
	message := notify.Message{Title: "Type /tend today to see your doses.", Note: `Answer a reminder with its buttons, a 👍, or "done", "skip" or "snooze 15".`}
	switch word := strings.ToLower(strings.TrimSpace(command.Text)); {
	case user == nil:
		message = notify.Message{Title: "Tend has no account for you.", Note: "Ask its admin to set your slack_user_id to " + command.UserID + "."}
	case word == "today" || word == "":
		message, err = b.Store.TodayInWords(ctx, user)
	}
	return slack.Ephemeral(message), err
}

// userOf returns the account that a Slack member speaks for, or nil.
func (b *Bot) userOf(ctx context.Context, member string) (*models.User, error) {
	user, err := b.Store.UserBySlackID(ctx, member)
	if user != nil || err != nil || member == "" {
		return user, err
	}
	asking, cancel := context.WithTimeout(ctx, 2*time.Second) // Slack waits three
	defer cancel()
	// Anyone who has been sent a reminder is known already, so a failure here loses no answer.
	if email, _ := b.Client.EmailOf(asking, member); email != "" {
		return b.Store.LinkSlack(ctx, email, member)
	}
	return nil, nil
}
