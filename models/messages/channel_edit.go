package messages

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"

	"gorm.io/gorm/clause"

	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/db"
)

// maxAdded is how many browsers and phone numbers one person may have.
const maxAdded = 20

// settingsFor says what the operator must set for a kind.
var settingsFor = map[Channel]string{
	ChannelSlack: "TEND_SLACK_BOT_TOKEN", ChannelMail: "TEND_SMTP_URL", ChannelPush: "TEND_NTFY_URL",
	ChannelSMS: "the TEND_TWILIO_ settings", ChannelVoice: "the TEND_TWILIO_ settings",
}

// changeChannel runs a change that holds the person's row, and returns the channel as it then stands.
func (s *Store) changeChannel(ctx context.Context, userID string, change func(*Tx, *accounts.User, channelList) (*OwnChannel, error)) (ShownChannel, error) {
	var owner *accounts.User
	c, err := accounts.WriteFor(ctx, s.db, userID, func(t *Tx, user *accounts.User) (*OwnChannel, error) {
		own, err := t.channelsOf(user, s.SetUp())
		if owner = user; err != nil {
			return nil, err
		}
		c, err := change(t, user, own)
		if err != nil || c.Removed && !c.Kind.IsBuiltIn() {
			return c, err
		}
		return c, t.DB.Clauses(clause.OnConflict{UpdateAll: true}).Create(c).Error
	})
	if err != nil {
		return ShownChannel{}, err
	}
	return s.show(ctx, owner, c)
}

// changeOne is changeChannel for one that the person has.
func (s *Store) changeOne(ctx context.Context, userID string, id Channel, change func(*Tx, *accounts.User, *OwnChannel) error) (ShownChannel, error) {
	return s.changeChannel(ctx, userID, func(t *Tx, user *accounts.User, own channelList) (*OwnChannel, error) {
		c := own.find(id)
		if c == nil || c.Removed {
			return nil, fault.Missing("Channel", string(id))
		}
		return c, change(t, user, c)
	})
}

// AddChannel adds a browser or a phone number, or brings back a built-in channel. One that the person has already keeps its ID.
func (s *Store) AddChannel(ctx context.Context, userID string, in ChannelInput) (ShownChannel, error) {
	if kind := Channel(in.Kind); settingsFor[kind] != "" && !slices.Contains(s.SetUp(), kind) {
		return ShownChannel{}, fault.New(fault.Unavailable, "The kind %s is not set up on this Tend. It needs %s.", kind, settingsFor[kind])
	}
	added, err := in.channel(s.db.Settings)
	if err != nil {
		return ShownChannel{}, err
	}
	return s.changeChannel(ctx, userID, func(t *Tx, user *accounts.User, own channelList) (*OwnChannel, error) {
		c, err := t.place(user, own, added)
		if err != nil {
			return nil, err
		}
		in.applyTo(c, &fault.Checks{}) // they have been checked
		if c.Confirmed || c.Kind == ChannelSlack {
			return c, nil
		}
		return c, t.sendCode(user, c)
	})
}

// place returns the row for a channel that is being added.
func (t *Tx) place(user *accounts.User, own channelList, added *OwnChannel) (*OwnChannel, error) {
	if same := own.where(func(c *OwnChannel) bool {
		return c.Kind == added.Kind && (c.Kind.IsBuiltIn() || c.Address == added.Address)
	}); len(same) > 0 {
		c, wasRemoved := same[0], same[0].Removed
		if c.Removed, c.PublicKey, c.AuthSecret = false, added.PublicKey, added.AuthSecret; !wasRemoved {
			return c, nil
		}
		return c, t.auditChannel(c, "added")
	}
	if err := db.CheckLimit[OwnChannel](t.DB.Where("user_id = ? AND id <> kind", user.ID), maxAdded, "browsers and phone numbers"); err != nil {
		return nil, err
	}
	added.UserID, added.ID = user.ID, added.Kind+"-"+Channel(strings.ToLower(rand.Text()[:12]))
	if added.Kind == ChannelWebPush { // a browser shows one account's messages
		former, err := db.One[OwnChannel](t.DB.Where("kind = ? AND address = ?", ChannelWebPush, added.Address), nil)
		if former != nil {
			err = t.lose(former, "another account now uses that browser")
		}
		if err != nil {
			return nil, err
		}
	}
	return added, t.auditChannel(added, "added")
}

// auditChannel leaves out the number, which an admin may not see.
func (t *Tx) auditChannel(c *OwnChannel, what string) error {
	return t.Audit(c.UserID, c.UserID, accounts.ChangeInWords(accounts.FieldChannel, string(c.Kind)+" "+what))
}

// UpdateChannel changes a channel's label or choices.
func (s *Store) UpdateChannel(ctx context.Context, userID string, id Channel, in ChannelChoices) (ShownChannel, error) {
	return s.changeOne(ctx, userID, id, func(_ *Tx, _ *accounts.User, c *OwnChannel) error {
		var checks fault.Checks
		in.applyTo(c, &checks)
		return checks.Err()
	})
}

// RemoveChannel stops all messages on a channel. A built-in one still gets notices about the account, and Slack the bot's replies.
func (s *Store) RemoveChannel(ctx context.Context, userID string, id Channel) error {
	_, err := s.changeOne(ctx, userID, id, func(t *Tx, _ *accounts.User, c *OwnChannel) error { return t.remove(c) })
	return err
}

func (t *Tx) remove(c *OwnChannel) error {
	c.Removed = true
	return cmp.Or(t.DB.Delete(c).Error, t.auditChannel(c, "removed"))
}

// ForgetBrowser removes the subscription with an endpoint, and reports whether there was one.
// The endpoint is a secret of that browser's, so it needs no login, which may have expired.
func (s *Store) ForgetBrowser(ctx context.Context, endpoint string) (bool, error) {
	return db.Write(ctx, s.db, func(t *Tx) (bool, error) {
		c, err := db.One[OwnChannel](t.DB.Where("kind = ? AND address = ?", ChannelWebPush, endpoint), nil)
		if c == nil {
			return false, err
		}
		return true, t.remove(c)
	})
}
