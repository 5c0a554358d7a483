package calendars

import (
	"cmp"
	"encoding/json"

	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// eraseFromCalendars deletes the calendars that a person owns, and takes them out of the rest.
func (t *tx) eraseFromCalendars(who accounts.Leaver) error {
	calendars, err := db.All[Calendar](t.Locking().Where("id "+isMemberOf, who.ID).Order("id"))
	for _, calendar := range calendars {
		if !calendar.OwnedBy(who.ID) {
			err = cmp.Or(err, t.removeMember(calendar, who.ID, who.ID))
			continue
		}
		// They named the calendar and its child, so no message that stays may.
		err = cmp.Or(err,
			t.DB.Where("subject IN (SELECT id FROM invitations WHERE calendar_id = ?)", calendar.ID).Delete(&messages.Delivery{}).Error,
			t.DB.Where("subject = ? AND state <> ?", calendar.ID, messages.DeliveryPending).Delete(&messages.Delivery{}).Error,
			t.removeCalendar(calendar, "A calendar that you drive for has been deleted, with its owner's account"))
	}
	return cmp.Or(err, t.eraseInvitations(who), t.eraseDriverReplies(who), t.eraseFromBroadcasts(who.ID), t.forgetPlace(who.HomeAddress),
		t.DB.Where("user_id = ?", who.ID).Delete(&SignIn{}).Error)
}

func (t *tx) eraseInvitations(who accounts.Leaver) error {
	// The mailed copy belongs to whoever sent it. It outlasts the invitation, and so leads to the invitee's copy.
	const inviteesCopies = "SELECT key || '/inbox' FROM deliveries WHERE user_id = ? AND kind = ?"
	return cmp.Or(
		t.DB.Where("key IN ("+inviteesCopies+")", who.ID, KindInvitation).Delete(&messages.Delivery{}).Error,
		t.DB.Where("kind = ? AND address IN ?", KindInvitation, who.Addresses).Delete(&messages.Delivery{}).Error,
		t.DB.Where("email IN ?", who.Addresses).Delete(&Invitation{}).Error)
}

// eraseDriverReplies deletes what the bot told others who offered to drive. A reply doesn't record
// whom it names, and is in no inbox, so all that have been sent go.
func (t *tx) eraseDriverReplies(who accounts.Leaver) error {
	const saying = " is already driving."
	return t.DB.Where("kind = ? AND message LIKE ?", messages.KindSlackReply, "%"+saying+"%").
		Where("state <> ? OR message = ?", messages.DeliveryPending, db.JSON(notify.Message{Title: who.Name + saying})).Delete(&messages.Delivery{}).Error
}

// eraseFromBroadcasts keeps the messages, stored or still queued, since open clients must hear that a driver has gone.
func (t *tx) eraseFromBroadcasts(userID string) error {
	stored, err := db.All[StoredBroadcast](t.DB.Where("message LIKE ?", "%"+userID+"%"))
	for _, b := range stored {
		err = cmp.Or(err, b.unname(userID), t.DB.Model(b).UpdateColumn("message", b.Message).Error)
	}
	for _, b := range t.broadcasts {
		err = cmp.Or(err, b.unname(userID))
	}
	return err
}

func (b *StoredBroadcast) unname(userID string) error {
	var m Broadcast
	if err := json.Unmarshal([]byte(b.Message), &m); err != nil || m.Handover == nil {
		return err
	}
	for _, person := range []*Person{m.AssignedTo, m.PreviousAssignedTo, m.Actor} {
		if person != nil && person.ID == userID {
			person.Name = accounts.ErasedValue
		}
	}
	b.Message = db.JSON(m)
	return nil
}

// forgetPlace drops the coordinates that a map service gave for an address.
func (t *tx) forgetPlace(address string) error {
	return t.DB.Where("key = ?", t.store.db.Key.Digest("map", "place "+address)).Delete(&mapAnswer{}).Error
}
