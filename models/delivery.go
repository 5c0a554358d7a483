package models

import (
	"context"
	"time"

	"gorm.io/gorm"

	"tend/internal/notify"
)

// Kind is what a message is about.
type Kind string

const (
	KindDoseReminder   Kind = "dose_reminder"
	KindDoseFollowUp   Kind = "dose_follow_up"
	KindNotReminded    Kind = "reminders_not_sent"
	KindDoseMissed     Kind = "dose_missed"
	KindDoseUpdate     Kind = "dose_update"
	KindCaregiver      Kind = "caregiver"
	KindRefill         Kind = "refill_warning"
	KindSummary        Kind = "weekly_summary"
	KindInvitation     Kind = "invitation"
	KindFeedFailing    Kind = "feed_failing"
	KindDriveAssigned  Kind = "drive_assigned"
	KindDriveChanged   Kind = "drive_reassigned"
	KindDrivesEnded    Kind = "drives_ended"
	KindLeaveChanged   Kind = "leave_changed"
	KindEventMoved     Kind = "event_moved"
	KindEventCancelled Kind = "event_cancelled"
	KindLeaveNow       Kind = "leave_now"
	KindDriverWanted   Kind = "driver_wanted"
	KindGoogleLost     Kind = "google_disconnected"
	KindAlert          Kind = "alert"
	// KindAccountChanged goes where the person could be reached before the change, even if they are disabled.
	KindAccountChanged Kind = "account_changed"
	// KindSlackReply is the bot's side of a conversation. It goes to Slack or nowhere.
	KindSlackReply Kind = "slack_reply"
)

// Channel is a way to reach someone.
type Channel string

const (
	ChannelSlack Channel = "slack"
	ChannelMail  Channel = "mail"
	ChannelPush  Channel = "push"
	// ChannelInbox is recorded when no other channel is set up or will take the message.
	ChannelInbox Channel = "inbox"
)

// outsideChannels, as a message's refused ones, keep it to the inbox.
var outsideChannels = []Channel{ChannelSlack, ChannelMail, ChannelPush}

// DeliveryState is how far a message has come.
type DeliveryState string

const (
	DeliveryPending DeliveryState = "pending"
	DeliverySent    DeliveryState = "sent"
	DeliveryDropped DeliveryState = "dropped" // it stopped being true before it could be sent
)

// Delivery is one message to one person: a row of the ledger, and of their inbox.
type Delivery struct {
	ID     int64
	Key    string // the same cause always gives the same key, and so one row
	UserID string
	// Address, if set, is where it is mailed. It is then not in the user's inbox: they may be its sender.
	Address string
	// Contact, if set, stands in for the user's own Slack member and push topic, and likewise keeps it out of their inbox.
	Contact *Contact `gorm:"serializer:json"`
	Kind    Kind
	Subject string         // the ID of what it is about, for kinds that are written afresh when sent
	Message notify.Message `gorm:"serializer:json"`
	Urgent  bool

	State         DeliveryState
	Channel       Channel   // being tried, or the one that carried it
	Refused       []Channel `gorm:"serializer:json"`
	Attempts      int
	Failures      int // in a row; a 429 is not one
	LastError     string
	Leased        bool      // an attempt is under way, or died
	NextAttemptAt time.Time // while leased, the end of the lease
	SlackInDoubt  bool      // Slack may have it: look before posting again
	MaybeRepeat   bool      // an earlier try may have arrived, and there is no telling

	SlackChannel string // empty once Slack's copy may no longer be edited
	SlackTS      string
	SlackThread  string
	// Revision rises when what the message shows has changed. Slack's copy is
	// edited until ShownRevision has caught up.
	Revision, ShownRevision int

	CreatedAt time.Time
	DueAt     time.Time // when it should have gone out
	SentAt    *time.Time
}

func (d *Delivery) finished() bool {
	return d.State != DeliveryPending && d.Revision == d.ShownRevision
}

// insertDelivery adds d to the ledger, unless its key is there already.
func (t *tx) insertDelivery(d *Delivery) (bool, error) {
	d.State, d.NextAttemptAt, d.DueAt = DeliveryPending, t.now, t.now
	return t.insertNew(d)
}

// deliver adds d to the ledger and hands it to its workflow.
func (t *tx) deliver(d *Delivery) error {
	if added, err := t.insertDelivery(d); err != nil || !added {
		return err
	}
	return t.enqueue(d.change())
}

func (d *Delivery) change() Change {
	return Change{Topic: TopicDelivery, Subject: decimalID(d.ID), Urgent: d.Urgent}
}

// revise notes that what the messages in a query show has changed.
func (t *tx) revise(messages *gorm.DB) error {
	live, err := all[Delivery](t.locking().Where("id IN (?) AND (state = ? OR slack_ts <> '')", messages.Model(&Delivery{}).Select("id"), DeliveryPending).Order("id"))
	if err != nil {
		return err
	}
	for _, d := range live {
		if d.finished() {
			d.NextAttemptAt = t.now // the edit is late from now, not from the last try
		}
		if err := t.db.Model(&Delivery{ID: d.ID}).UpdateColumns(Delivery{Revision: d.Revision + 1, NextAttemptAt: d.NextAttemptAt}).Error; err != nil {
			return err
		}
		if err := t.enqueue(d.change()); err != nil {
			return err
		}
	}
	return nil
}

// compose returns the message as it should read now, and whether it is still worth sending.
func (t *tx) compose(d *Delivery, user *User) (notify.Message, bool, error) {
	switch d.Kind {
	case KindDoseReminder, KindDoseFollowUp:
		return t.composeDoses(d, user)
	case KindDoseMissed:
		return t.composeMissed(d)
	case KindInvitation:
		return t.composeInvitation(d)
	case KindDriveAssigned, KindLeaveChanged, KindLeaveNow, KindDriverWanted:
		return t.composeDrive(d)
	case KindAlert:
		return t.composeAlert(d)
	default:
		return d.Message, true, nil
	}
}

// Inbox returns a page of a person's messages, newest first, and their number.
func (s *Store) Inbox(ctx context.Context, userID string, page Page) ([]*Delivery, int, error) {
	messages, total, err := paged[Delivery](s.read(ctx).Where("user_id = ? AND kind <> ? AND address = '' AND contact IS NULL", userID, KindSlackReply), "id DESC", page)
	for _, d := range messages {
		d.Message = d.linked(d.Message)
	}
	return messages, total, err
}
