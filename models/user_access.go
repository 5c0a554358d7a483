package models

import (
	"cmp"
	"crypto/rand"
)

func newPushTopic() string { return "tend-" + rand.Text() }

// endLogins voids the user's login tokens, page sessions and API tokens, once the user is saved.
func (t *tx) endLogins(user *User) error {
	user.TokenVersion++
	return t.db.Where("user_id = ?", user.ID).Delete(&APIToken{}).Error
}

// shutOut ends the access that an edit has taken away.
func (t *tx) shutOut(before, after *User) (err error) {
	if before.Disabled != after.Disabled { // either way: no login from before may work once the account is enabled
		err = t.endLogins(after)
	}
	if before.SlackID() != after.SlackID() {
		err = cmp.Or(err, t.leaveSlackConversation(after.ID))
	}
	return err
}

// resetPassword also replaces each secret that someone with the old password could have copied.
func (t *tx) resetPassword(user *User, hash string) ([]*AccountChange, error) {
	user.PasswordHash, user.PushTopic, user.FeedToken = hash, newPushTopic(), rand.Text()
	unlinked, err := t.unlinkOthersGoogle(user)
	changes := []*AccountChange{deed(FieldPassword, "reset"), deed(FieldPushTopic, "replaced"), deed(FieldFeed, "replaced")}
	return append(changes, unlinked...), cmp.Or(err, t.endLogins(user))
}

// takeSlackMember gives the user the member that an admin has named. Anyone for whom
// Tend had found that member by address loses their Slack messages, and is told.
func (t *tx) takeSlackMember(user *User, editorID string) error {
	if user.SlackUserID == "" {
		return nil
	}
	loser, err := one[User](t.locking().Where("id <> ? AND slack_found_id = ?", user.ID, user.SlackUserID), nil)
	if loser == nil {
		return err
	}
	return cmp.Or(
		t.forgetSlackID(user.SlackUserID),
		t.leaveSlackConversation(loser.ID),
		t.auditAndTell(loser, editorID, &AccountChange{Field: FieldSlack, OldValue: loser.SlackFoundID}))
}
