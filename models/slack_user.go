package models

import (
	"cmp"
	"context"
	"time"
)

// SlackID is the Slack member who speaks for this person, if one is known.
func (u *User) SlackID() string { return cmp.Or(u.SlackUserID, u.SlackFoundID) }

// UserBySlackID returns the active account that a Slack member speaks for, or nil.
func (s *Store) UserBySlackID(ctx context.Context, slackID string) (*User, error) {
	if slackID == "" {
		return nil, nil
	}
	return one[User](s.read(ctx).Where("NOT disabled AND (slack_user_id = ? AND slack_user_id <> '' OR slack_found_id = ? AND slack_user_id = '')", slackID, slackID), nil)
}

// LinkSlack remembers that the Slack member with this address is slackID, and
// returns the account. It returns nil if there is none, or an admin has said otherwise.
func (s *Store) LinkSlack(ctx context.Context, email, slackID string) (*User, error) {
	return write(ctx, s, func(t *tx) (*User, error) {
		user, err := one[User](t.locking().Where("email = ? AND slack_user_id = '' AND NOT disabled", foldEmail(email)).
			Where("NOT EXISTS (SELECT 1 FROM users other WHERE other.slack_user_id = ? AND other.slack_user_id <> '')", slackID), nil)
		if user == nil {
			return nil, err
		}
		if err := t.forgetSlackID(slackID); err != nil {
			return nil, err
		}
		return user, t.db.Model(user).UpdateColumn("slack_found_id", slackID).Error
	})
}

// UnlinkSlack forgets a member found by address, so that the next message looks again.
func (s *Store) UnlinkSlack(ctx context.Context, slackID string) error {
	return s.transact(ctx, func(t *tx) error { return t.forgetSlackID(slackID) })
}

func (t *tx) forgetSlackID(slackID string) error {
	return t.db.Model(&User{}).Where("slack_found_id = ?", slackID).UpdateColumn("slack_found_id", "").Error
}

// slackEventMemory outlasts Slack's repeats: five minutes, or a day with delayed events switched on.
const slackEventMemory = 48 * time.Hour

// slackEvent is an event that was handled.
type slackEvent struct {
	ID        string
	CreatedAt time.Time
}

// firstSight reports whether this Slack event is new, and remembers it.
func (t *tx) firstSight(eventID string) (bool, error) { return t.insertNew(&slackEvent{ID: eventID}) }
