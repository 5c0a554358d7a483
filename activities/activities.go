// Package activities is what workflows do to the database and the outside world.
//
// Arguments and results are recorded in Temporal's histories, so they carry
// IDs, times and states only.
package activities

import (
	"context"
	"log/slog"
	"time"

	"go.temporal.io/sdk/activity"

	"tend/internal/outside/llm"
	"tend/internal/outside/mail"
	"tend/internal/outside/ntfy"
	"tend/internal/outside/slack"
	"tend/models"
)

// Activities holds what the activities work with. Each exported method is one.
type Activities struct {
	Store  *models.Store
	Log    *slog.Logger
	Slack  *slack.Client // nil when not set up
	Mail   *mail.Sender  // nil when not set up
	Push   *ntfy.Server  // nil when not set up
	Family *Family
	LLM    *llm.Provider // nil when not set up
	// PublicURL is the base of links.
	PublicURL    string
	HeartbeatURL string // optional
	// Hold waits for the store's clock to reach a time, and reports whether it did.
	// Nil means real waiting.
	Hold func(context.Context, time.Time) bool

	gate slackGate
}

// channels lists the channels that are set up, in order of preference.
func (a *Activities) channels() []models.Channel {
	var channels []models.Channel
	if a.Slack != nil {
		channels = append(channels, models.ChannelSlack)
	}
	if a.Mail != nil {
		channels = append(channels, models.ChannelMail)
	}
	if a.Push != nil {
		channels = append(channels, models.ChannelPush)
	}
	return channels
}

// holdUntil gives up when the worker is stopping, so that another can take over in time.
func (a *Activities) holdUntil(ctx context.Context, at time.Time) bool {
	if a.Hold != nil {
		return a.Hold(ctx, at)
	}
	for left := at.Sub(a.Store.Now()); left > 0; left = at.Sub(a.Store.Now()) {
		select {
		case <-time.After(left):
		case <-ctx.Done():
			return false
		case <-activity.GetWorkerStopChannel(ctx):
			return false
		}
	}
	return true
}
