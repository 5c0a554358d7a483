package calendars

import (
	"cmp"
	"context"
	"time"

	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// The topics of this domain's workflows.
const (
	TopicCalendar   db.Topic = "calendar"
	TopicInvitation db.Topic = "invitation"
	TopicEvent      db.Topic = "event"
	TopicGoogle     db.Topic = "google"
)

// The kinds of its messages.
const (
	KindInvitation     messages.Kind = "invitation"
	KindFeedFailing    messages.Kind = "feed_failing"
	KindDriveAssigned  messages.Kind = "drive_assigned"
	KindDriveChanged   messages.Kind = "drive_reassigned"
	KindDrivesEnded    messages.Kind = "drives_ended"
	KindLeaveChanged   messages.Kind = "leave_changed"
	KindEventMoved     messages.Kind = "event_moved"
	KindEventCancelled messages.Kind = "event_cancelled"
	KindLeaveNow       messages.Kind = "leave_now"
	KindDriverWanted   messages.Kind = "driver_wanted"
	KindGoogleLost     messages.Kind = "google_disconnected"
)

// domain is what the floor needs from this package.
type domain struct{ *Store }

var _ interface {
	db.Pruner
	db.Mender
	db.Rewinder
} = domain{}

func (d domain) Forms() map[messages.Kind]messages.Form {
	event := messages.Form{Page: "/events/{subject}"}
	drive := messages.Form{Page: event.Page, Compose: messages.ComposeWith(d.db, (*tx).composeDrive)}
	return map[messages.Kind]messages.Form{
		KindInvitation:     {Compose: messages.ComposeWith(d.db, (*tx).composeInvitation)},
		KindFeedFailing:    {Page: "/calendars"},
		KindDriveAssigned:  drive,
		KindDriveChanged:   event,
		KindDrivesEnded:    {Page: "/family"},
		KindLeaveChanged:   drive,
		KindEventMoved:     event,
		KindEventCancelled: {Page: "/family"},
		KindLeaveNow:       drive,
		KindDriverWanted:   drive,
		KindGoogleLost:     {Page: "/settings"},
	}
}

func (domain) Work() []db.Work {
	return []db.Work{
		{Topic: TopicCalendar, Name: "syncs", Table: "calendars", Unfinished: "NOT removed", Due: "next_sync_at", LongestWait: syncEvery + syncJitter},
		{Topic: TopicInvitation, Name: "invitations", Table: "invitations", Unfinished: "status = 'pending'", Due: "expires_at"},
		{Topic: TopicEvent, Name: "drives", Table: "events", Unfinished: "driver_id IS NOT NULL AND NOT cancelled AND ends_at > @now", Running: "due_at IS NOT NULL", Due: "due_at"},
		{Topic: TopicGoogle, Name: "google", Table: "google_accounts", ID: "user_id", Unfinished: "sealed_token <> ''", Running: "due_at IS NOT NULL", Due: "due_at", LongestWait: longestGoogleWait},
	}
}

func (domain) Prune(t *db.Tx) error {
	return cmp.Or(
		t.DB.Where("expires_at <= ?", t.Now).Delete(&SignIn{}).Error,
		t.DB.Where("expires_at <= ?", t.Now).Delete(&mapAnswer{}).Error,
		t.DB.Where("created_at < ?", t.Now.Add(-10*time.Minute)).Delete(&StoredBroadcast{}).Error,
		t.DB.Where("status <> ? AND expires_at < ?", InvitationAccepted, t.Now.AddDate(0, 0, -90)).Delete(&Invitation{}).Error)
}

func (d domain) Mend(ctx context.Context) error {
	return cmp.Or(d.accounts.RenameZones(ctx, &SignIn{}), d.endZonelessSignIns(ctx))
}

func (d domain) Rewind(ctx context.Context) (int, error) { return d.rewindInvitations(ctx) }

func (d domain) UserChanged(t *db.Tx, edit *accounts.Edit) error {
	if edit.Before.PasswordHash == edit.After.PasswordHash {
		return nil
	}
	unlinked, err := d.db.In(t).unlinkOthersGoogle(edit.After)
	edit.Changes = append(edit.Changes, unlinked...)
	return err
}

func (d domain) Erase(t *db.Tx, who accounts.Leaver) error { return d.db.In(t).eraseFromCalendars(who) }

func (d domain) Purge(t *db.Tx, r *accounts.Removal) (accounts.RemovalState, error) {
	return d.db.In(t).purge(r)
}
