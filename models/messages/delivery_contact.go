package messages

import (
	"cmp"

	"tend/models/accounts"
)

// Contact is where a person could be reached when a message was written.
type Contact struct {
	SlackID   string `json:"slack_id,omitempty"`
	Email     string `json:"email,omitempty"` // to find them in Slack, if the member was not known
	PushTopic string `json:"push_topic,omitempty"`
	// Channel is a browser or phone number, which the account may no longer have.
	Channel *OwnChannel `json:"channel,omitempty"`
}

// recipient is the user as this message should reach them.
func (d *Delivery) recipient(user *accounts.User) *accounts.User {
	if d.Contact == nil {
		return user
	}
	then := *user
	then.SlackUserID, then.SlackFoundID, then.Email, then.PushTopic = d.Contact.SlackID, "", d.Contact.Email, d.Contact.PushTopic
	return &then
}

// leaveSlackConversation is for when a person's Slack member may no longer be
// theirs. Edits and the bot's replies would tell that member more, so they stop.
// Other pending messages follow the account, since a lost reminder does more harm.
func (t *Tx) leaveSlackConversation(userID string) error {
	return cmp.Or(
		t.DB.Model(&Delivery{}).Where("user_id = ? AND slack_channel <> ''", userID).UpdateColumn("slack_channel", "").Error,
		t.DB.Where("user_id = ? AND kind = ? AND state = ?", userID, KindSlackReply, DeliveryPending).Delete(&Delivery{}).Error)
}
