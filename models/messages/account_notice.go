package messages

import (
	"cmp"
	"fmt"
	"slices"

	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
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
	reset := slices.ContainsFunc(changes, func(c *accounts.AccountChange) bool { return c.Field == accounts.FieldPushTopic })
	if reset {
		push.Message.Title = "Reminders and alerts stop on this topic"
	}
	added, err := db.All[OwnChannel](t.DB.Where("user_id = ? AND id <> kind AND confirmed", before.ID))
	for _, c := range added {
		d := notice(c.Kind, &Contact{Channel: c})
		if d.Key += "/" + string(c.ID); reset {
			d.Message = notify.Message{Title: "Reminders and alerts from Tend stop here", Note: "Your password was reset. Sign in, and set this up again in Settings."}
		}
		if reset || c.Kind != ChannelVoice {
			err = cmp.Or(err, t.Deliver(d))
		}
	}
	if reset { // whoever knew the old password may have added one
		err = cmp.Or(err, t.DB.Where("user_id = ? AND id <> kind", before.ID).Delete(&OwnChannel{}).Error)
	}
	return cmp.Or(
		err,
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
