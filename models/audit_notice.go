package models

import (
	"cmp"
	"fmt"
	"slices"

	"tend/internal/notify"
)

// auditAndTell logs changes, and tells the person of those that give access or
// move their messages. before is the account as it was: each channel that it
// had gets a message of its own, since any one of them may be the one they read.
func (t *tx) auditAndTell(before *User, editorID string, changes ...*AccountChange) error {
	if err := t.audit(before.ID, editorID, changes...); err != nil {
		return err
	}
	message := noticeOf(changes)
	if len(message.Items) == 0 {
		return nil
	}
	notice := func(channel Channel, to *Contact) *Delivery {
		return &Delivery{
			Key: fmt.Sprintf("%s/%d/%s", KindAccountChanged, changes[0].ID, channel), UserID: before.ID, Kind: KindAccountChanged, Message: message,
			Contact: to, Refused: slices.DeleteFunc(slices.Clone(outsideChannels), func(c Channel) bool { return c == channel }),
		}
	}
	mail, push := notice(ChannelMail, nil), notice(ChannelPush, &Contact{PushTopic: before.PushTopic})
	mail.Address = before.Email
	if slices.ContainsFunc(changes, func(c *AccountChange) bool { return c.Field == FieldPushTopic }) {
		push.Message.Title = "Reminders and alerts stop on this topic"
	}
	return cmp.Or(
		t.deliver(push),
		t.deliver(notice(ChannelSlack, &Contact{SlackID: before.SlackID(), Email: before.Email})),
		t.deliver(mail),
		t.deliver(notice(ChannelInbox, nil)))
}

// noticeOf names no person and no address, because an old address may be a stranger's.
func noticeOf(changes []*AccountChange) notify.Message {
	m := notify.Message{Title: "An admin changed your Tend account", Note: "Settings shows who did. If you did not expect this, tell whoever runs this Tend."}
	for _, c := range changes {
		if c.MadeBy == ByOperator {
			m.Title, m.Note = "Your Tend account was changed on the server", "If you did not expect this, tell whoever runs this Tend."
		}
		if line := c.consequence(); line != "" {
			m.Items = append(m.Items, notify.Item{Text: line})
		}
	}
	return m
}

// consequence is empty for a change that is only logged.
func (c *AccountChange) consequence() string {
	switch {
	case c.Field == FieldEmail:
		return "It has another e-mail address. You sign in with that one, and your messages go to it."
	case c.Field == FieldSlack:
		return "Its Slack member ID was changed. Your messages may now go to another member, who can answer for you."
	case c.Field == FieldPassword:
		return "Your password was reset. You are signed out everywhere, and your API tokens are revoked."
	case c.Field == FieldPushTopic:
		return "If you use push: reminders stop on your old topic. Subscribe to the new one, which is in Settings."
	case c.Field == FieldFeed:
		return "If you use your calendar feed: its old URL no longer works. The new one is in Settings."
	case c.Field == FieldGoogle:
		return "A Google account with another address was disconnected from it."
	case c.Field == FieldRole:
		return "Your role is now " + c.NewValue + "."
	case c.Field == FieldDisabled && c.NewValue == "true":
		return "It is disabled. You can't sign in, and you get no reminders or alerts."
	case c.Field == FieldDisabled:
		return "It is enabled again. Sign in afresh, and make a new API token if you have a bot."
	case c.Field == FieldReminders && c.MadeBy != BySelf && c.NewValue == string(SenderExternal):
		return "Tend no longer sends your dose reminders. It leaves them to your own bot."
	}
	return ""
}
