package models

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"
)

// purgeBatch keeps each of a removal's transactions short.
const purgeBatch = 1000

// Removal is the clearing up after a member (both IDs), a calendar or an
// account (one of them) has gone. Access ended in the transaction that made it.
// With neither ID, what is left to do is to get deleted rows out of SQLite's files.
type Removal struct {
	ID         string
	CalendarID string
	UserID     string
	SweptPages int
	CreatedAt  time.Time
	DueAt      time.Time // of its next step
}

func (t *tx) startRemoval(calendarID, userID string) error {
	return t.addRemoval(&Removal{ID: uuid.NewString(), CalendarID: calendarID, UserID: userID})
}

func (t *tx) addRemoval(removal *Removal) error {
	removal.DueAt = t.now
	return cmp.Or(t.db.Create(removal).Error, t.enqueue(Change{Topic: TopicRemoval, Subject: removal.ID}))
}

// DeleteCalendar is for its owner. The child stays.
func (s *Store) DeleteCalendar(ctx context.Context, userID, id string, in Confirmation) error {
	_, err := s.changeCalendar(ctx, userID, id, func(t *tx, calendar *Calendar) error {
		if !calendar.OwnedBy(userID) {
			return errNotOwner
		}
		if err := in.check(); err != nil {
			return err
		}
		return t.removeCalendar(calendar, "The calendar "+calendar.Name+" has been deleted")
	})
	return err
}

// removeCalendar tells those who were to drive, under the given title.
func (t *tx) removeCalendar(calendar *Calendar, title string) error {
	calendar.Removed, calendar.URL = true, ""
	driven, err := all[Event](t.db.Where("calendar_id = ? AND driver_id IS NOT NULL", calendar.ID))
	for _, e := range driven {
		err = cmp.Or(err, t.db.Model(&Event{ID: e.ID}).UpdateColumn("driver_id", nil).Error, t.enqueue(Change{Topic: TopicEvent, Subject: e.ID, Ended: true}))
	}
	t.broadcast(calendarDeleted(calendar.ID)) // it wakes the sockets, whose Listener then finds the calendar gone
	return cmp.Or(err,
		t.tellOfLostDrives(calendar, driven, *calendar.OwnerID, title),
		t.save(calendar),
		t.endInvitations(t.db.Where("calendar_id = ?", calendar.ID), InvitationCancelled),
		t.refreshAgendas(memberIDs(t.db, calendar.ID)),
		t.db.Where("calendar_id = ?", calendar.ID).Delete(&Member{}).Error,
		t.enqueue(Change{Topic: TopicCalendar, Subject: calendar.ID, Ended: true}),
		t.startRemoval(calendar.ID, ""))
}

// RemovalWait is how long a removal rests while it waits for Google.
const RemovalWait = time.Minute

// RemovalState is what a removal's workflow needs to know.
type RemovalState struct {
	Done bool
	// WaitingForGoogle: a deleted account's events are still being taken out of its Google calendar.
	WaitingForGoogle bool `json:",omitempty"`
}

// AdvanceRemoval does the next part of a removal.
func (s *Store) AdvanceRemoval(ctx context.Context, id string) (RemovalState, error) {
	r, err := one[Removal](s.read(ctx).Where("id = ?", id), nil)
	switch {
	case r == nil:
		return RemovalState{Done: true}, err
	case r.UserID == "" && r.CalendarID == "":
		done, err := s.clearFiles(ctx, r)
		return RemovalState{Done: done}, err
	}
	return write(ctx, s, func(t *tx) (RemovalState, error) {
		state, err := t.purge(r)
		return state, cmp.Or(err, t.db.Model(&Removal{ID: id}).UpdateColumn("due_at", t.now.Add(RemovalWait)).Error)
	})
}

func (t *tx) purge(r *Removal) (state RemovalState, err error) {
	switch {
	case r.UserID == "":
		state.Done, err = t.purgeCalendar(r.CalendarID)
	case r.CalendarID == "":
		state.WaitingForGoogle, err = t.awaitGoogle(r)
		state.Done = !state.WaitingForGoogle
	default:
		state.Done, err = true, t.purgeMember(r)
	}
	if err != nil || !state.Done {
		return state, err
	}
	err = t.db.Where("creator_id IS NULL AND id NOT IN (SELECT child_id FROM calendars)").Delete(&Child{}).Error // no one can reach them
	if onlyLeft := r.UserID != "" && r.CalendarID != ""; onlyLeft || t.store.postgres {
		return state, cmp.Or(err, t.db.Delete(r).Error)
	}
	return RemovalState{}, cmp.Or(err, t.db.Select("calendar_id", "user_id").Updates(&Removal{ID: r.ID}).Error) // the files are next
}

func (t *tx) purgeCalendar(id string) (done bool, err error) {
	var batch []string
	if err := t.db.Model(&Event{}).Where("calendar_id = ?", id).Limit(purgeBatch).Pluck("id", &batch).Error; err != nil {
		return false, err
	}
	if len(batch) == 0 {
		return true, t.db.Where("id = ?", id).Delete(&Calendar{}).Error
	}
	return false, cmp.Or(t.db.Where("subject IN ?", batch).Delete(&Delivery{}).Error, t.db.Where("id IN ?", batch).Delete(&Event{}).Error)
}

// purgeMember spares what belongs to a membership made since.
func (t *tx) purgeMember(r *Removal) error {
	back, err := one[Member](t.db.Where("calendar_id = ? AND user_id = ?", r.CalendarID, r.UserID), nil)
	if back != nil || err != nil {
		return err
	}
	const inCalendar = "IN (SELECT id FROM events WHERE calendar_id = ?)"
	return cmp.Or(
		t.db.Where("user_id = ? AND event_id "+inCalendar, r.UserID, r.CalendarID).Delete(&Trip{}).Error,
		t.db.Where("user_id = ? AND subject "+inCalendar, r.UserID, r.CalendarID).Delete(&Delivery{}).Error,
		t.refreshAgendas([]string{r.UserID}))
}

// awaitGoogle gives up after a week, so that a deleted account's token is not kept for ever.
func (t *tx) awaitGoogle(r *Removal) (waiting bool, err error) {
	account, err := one[GoogleAccount](t.db.Where("user_id = ?", r.UserID), nil)
	if account == nil {
		return false, err
	}
	if !account.Connected() || t.now.Sub(r.CreatedAt) > 7*24*time.Hour {
		return false, t.db.Delete(account).Error
	}
	return true, t.refreshAgendas([]string{r.UserID})
}
