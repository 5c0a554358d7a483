package messages

import (
	"cmp"
	"fmt"
	"slices"

	"tend/internal/notify"
	"tend/models/accounts"
)

// tellOfChanges tells a person of the changes that give access or move their messages.
// before is the account as it was: each channel that it had gets a message of its own,
// since any one of them may be the one they read.
func (t *Tx) tellOfChanges(before *accounts.User, changes []*accounts.AccountChange) error {
	message := noticeOf(changes)
	if len(message.Items) == 0 {
		return nil
	}
	notice := func(channel Channel, to *Contact) *Delivery {
		return &Delivery{
			Key: fmt.Sprintf("%s/%d/%s", KindAccountChanged, changes[0].ID, channel), UserID: before.ID, Kind: KindAccountChanged, Message: message,
			Contact: to, Refused: slices.DeleteFunc(slices.Clone(OutsideChannels), func(c Channel) bool { return c == channel }),
		}
	}
	mail, push := notice(ChannelMail, nil), notice(ChannelPush, &Contact{PushTopic: before.PushTopic})
	mail.Address = before.Email
	if slices.ContainsFunc(changes, func(c *accounts.AccountChange) bool { return c.Field == accounts.FieldPushTopic }) {
		push.Message.Title = "Reminders and alerts stop on this topic"
	}
	return cmp.Or(
		t.Deliver(push),
		t.Deliver(notice(ChannelSlack, &Contact{SlackID: before.SlackID(), Email: before.Email})),
		t.Deliver(mail),
		t.Deliver(notice(ChannelInbox, nil)))
}

// noticeOf names no person and no address, because an old address may be a stranger's.
func noticeOf(changes []*accounts.AccountChange) notify.Message {
	m := notify.Message{Title: "An admin changed your Tend account", Note: "Settings shows who did. If you did not expect this, tell whoever runs this Tend."}
	for _, c := range changes {
		if c.MadeBy == accounts.ByOperator {
			m.Title, m.Note = "Your Tend account was changed on the server", "If you did not expect this, tell whoever runs this Tend."
		}
		if line := c.Consequence(); line != "" {
			m.Items = append(m.Items, notify.Item{Text: line})
		}
	}
	return m
}

// KindZoneUnknown asks a person to choose her time zone again.
const KindZoneUnknown Kind = "time_zone_unknown"

func zoneNotice(user *accounts.User) *Delivery {
	return &Delivery{Key: string(KindZoneUnknown) + "/" + user.ID + "/" + user.TZ, UserID: user.ID, Kind: KindZoneUnknown, Message: notify.Message{
		Title: "Choose your time zone again: reminders may come at the wrong time",
		Note:  `Tend does not know the time zone "` + user.TZ + `". Until you choose one in Settings, it goes by UTC.`,
	}}
}
