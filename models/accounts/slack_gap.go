package accounts

import (
	"context"
	"time"

	"tend/models/db"
)

const (
	// SlackListenEvery is how often a process that can hear Slack says so.
	SlackListenEvery = 30 * time.Second
	// silenceLimit is how long none may say so before that counts as a gap.
	silenceLimit = 3 * SlackListenEvery
	// gapsJoinWithin keeps an earlier gap's start while its replies may still be unread.
	gapsJoinWithin = 24 * time.Hour
)

// SlackGap is the latest time in which Tend could not hear Slack, which gives up on an event after five minutes.
type SlackGap struct {
	ID               int
	BeganAt, EndedAt time.Time
	HeardAt          time.Time // when a process last said that it was listening
	Open             bool      `gorm:"-"` // it has not ended, and EndedAt is now
}

// SlackGap returns nil if Tend has never listened.
func (s *Store) SlackGap(ctx context.Context) (*SlackGap, error) {
	gap, err := db.One[SlackGap](s.db.Read(ctx), nil)
	return gap.asOf(s.db.Now()), err
}

// SlackGap is Store.SlackGap in a transaction.
func (t *Tx) SlackGap() (*SlackGap, error) {
	gap, err := db.One[SlackGap](t.DB, nil)
	return gap.asOf(t.Now), err
}

func (g *SlackGap) asOf(now time.Time) *SlackGap {
	if g != nil && now.Sub(g.HeardAt).Abs() > silenceLimit {
		g.extendTo(now)
		g.Open = true
	}
	return g
}

func (g *SlackGap) extendTo(now time.Time) {
	if g.HeardAt.Sub(g.EndedAt) > gapsJoinWithin {
		g.BeganAt = g.HeardAt.Add(-silenceLimit) // a connection is dead for a while before that shows
	}
	if g.EndedAt = now; g.BeganAt.After(now) { // the clock has gone back
		g.BeganAt = now.Add(-gapsJoinWithin)
	}
}

// NoteListeningToSlack records that Slack's events can arrive now. A start always ends a gap,
// however short: Slack's next try at an event may come after the dose's miss.
func (s *Store) NoteListeningToSlack(ctx context.Context, starting bool) error {
	return s.db.Transact(ctx, func(t *Tx) error {
		if first, err := t.InsertNew(&SlackGap{ID: 1, BeganAt: t.Now.Add(-gapsJoinWithin), EndedAt: t.Now, HeardAt: t.Now}); first || err != nil {
			return err
		}
		gap, err := db.One[SlackGap](t.Locking(), nil)
		if gap == nil {
			return err
		}
		if gap.asOf(t.Now); starting && !gap.Open {
			gap.extendTo(t.Now)
		}
		gap.HeardAt = t.Now
		return t.Save(gap)
	})
}

// NoteSlackRead records that a person's replies up to a time have been applied.
func (s *Store) NoteSlackRead(ctx context.Context, userID string, through time.Time) error {
	return s.db.Transact(ctx, func(t *Tx) error {
		return t.DB.Model(&User{ID: userID}).UpdateColumn("slack_read_at", through.UTC()).Error
	})
}
