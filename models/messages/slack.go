package messages

import (
	"context"
	"time"

	"tend/internal/notify"
)

// ReplyInSlack has the bot say something, once for each key.
func (s *Store) ReplyInSlack(ctx context.Context, userID, key, text string) error {
	return s.db.Transact(ctx, func(t *Tx) error {
		return t.Deliver(&Delivery{Key: "slack_reply/" + key, UserID: userID, Kind: KindSlackReply, Message: notify.Message{Title: text}})
	})
}

// slackEventMemory outlasts Slack's repeats: five minutes, or a day with delayed events switched on.
const slackEventMemory = 48 * time.Hour

// slackEvent is an event that was handled.
type slackEvent struct {
	ID        string
	CreatedAt time.Time
}

// FirstSight reports whether this Slack event is new, and remembers it.
func (t *Tx) FirstSight(eventID string) (bool, error) { return t.InsertNew(&slackEvent{ID: eventID}) }
