package accounts

import (
	"cmp"
	"context"

	"tend/internal/input"
	"tend/models/db"
)

// SlackID is the Slack member who speaks for this person, if one is known.
func (u *User) SlackID() string { return cmp.Or(u.SlackUserID, u.SlackFoundID) }

// UserBySlackID returns the active account that a Slack member speaks for, or nil.
func (s *Store) UserBySlackID(ctx context.Context, slackID string) (*User, error) {
	if slackID == "" {
		return nil, nil
	}
	return db.One[User](s.db.Read(ctx).Where("NOT disabled AND (slack_user_id = ? AND slack_user_id <> '' OR slack_found_id = ? AND slack_user_id = '')", slackID, slackID), nil)
}

// LinkSlack remembers that the Slack member with this address is slackID, and
// returns the account. It returns nil if there is none, or an admin has said otherwise.
func (s *Store) LinkSlack(ctx context.Context, email, slackID string) (*User, error) {
	return db.Write(ctx, s.db, func(t *Tx) (*User, error) {
		user, err := db.One[User](t.Locking().Where("email = ? AND slack_user_id = '' AND NOT disabled", input.FoldEmail(email)).
			Where("NOT EXISTS (SELECT 1 FROM users other WHERE other.slack_user_id = ? AND other.slack_user_id <> '')", slackID), nil)
		if user == nil {
			return nil, err
		}
		if err := t.forgetSlackID(slackID); err != nil {
			return nil, err
		}
		user.SlackFoundID, user.SlackStanding, user.SlackCheckedAt = slackID, SlackNoObjection, &t.Now
		return user, t.DB.Model(user).Select("slack_found_id", "slack_standing", "slack_checked_at").UpdateColumns(user).Error
	})
}

// UnlinkSlack forgets a member found by address, so that the next message looks again.
func (s *Store) UnlinkSlack(ctx context.Context, slackID string) error {
	return s.db.Transact(ctx, func(t *Tx) error { return t.forgetSlackID(slackID) })
}

func (t *Tx) forgetSlackID(slackID string) error {
	return t.DB.Model(&User{}).Where("slack_found_id = ?", slackID).UpdateColumn("slack_found_id", "").Error
}
