package main

import (
	"context"
	"time"

	"tend/internal/steady"
	"tend/models/accounts"
)

// noteListening keeps a record of when Slack's events could arrive, so that workers know when to read its
// history. It comes before the worker starts, which may have misses to record at once.
func (a *app) noteListening(ctx context.Context) {
	if !a.parts.api {
		return
	}
	people := a.store.Domains.Accounts
	if err := people.NoteListeningToSlack(ctx, true); err != nil { // such as a full disk, with which Tend can still be read
		a.log.Warn("the start could not be recorded, so replies typed in Slack during a short stop may be missed", "error", err)
	}
	loop := steady.Loop{Log: a.log, Trouble: "listening to Slack could not be recorded", Every: accounts.SlackListenEvery, Limit: time.Minute}
	a.background(func(ctx context.Context) error {
		loop.Run(ctx, func(ctx context.Context) error {
			if a.slack.SigningSecret != "" && a.slack.AppToken == "" || a.slackClient.Listening() {
				return people.NoteListeningToSlack(ctx, false)
			}
			return nil
		})
		return nil
	})
}
