package calendars

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"tend/internal/civil"
	"tend/internal/ics"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

const (
	syncEvery  = time.Hour
	syncJitter = 10 * time.Minute
	// tellOwnerAfter is how long a feed may fail before its owner hears of it.
	tellOwnerAfter = 24 * time.Hour
)

// SyncStatus is how the last sync went.
type SyncStatus string

const (
	SyncPending   SyncStatus = "pending"
	SyncSucceeded SyncStatus = "success"
	SyncFailed    SyncStatus = "error"
)

// FeedWindow is what is read of a feed: from 30 days back to a year ahead.
func (s *Store) FeedWindow(user *accounts.User) ics.Options {
	today, zone := s.Today(user), user.Zone()
	return ics.Options{From: today.AddDays(-30).At(0, zone), To: today.AddYears(1).AddDays(1).At(0, zone), Zone: zone}
}

// RequestSync has the calendar's workflow sync now, or again after the sync under way.
func (s *Store) RequestSync(ctx context.Context, userID, id string) error {
	_, err := s.changeCalendar(ctx, userID, id, func(t *tx, c *Calendar) error {
		c.SyncRequested, c.NextSyncAt = true, t.Now
		return cmp.Or(t.Save(c), t.Enqueue(db.Change{Topic: TopicCalendar, Subject: c.ID}))
	})
	return err
}

// Sync is one fetch of a feed that has been started.
type Sync struct {
	Calendar *Calendar
	Window   ics.Options
}

// Fetched is what came of it.
type Fetched struct {
	Problem            string    // in a parent's words; empty if it worked
	Feed               *ics.Feed // nil if the feed has not changed
	ETag, LastModified string
}

// CalendarState is what a calendar's workflow needs to know. It names no one.
type CalendarState struct {
	Status   SyncStatus `json:",omitempty"`
	Failures int        `json:",omitempty"`
	NextAt   time.Time  `json:",omitzero"` // zero once the calendar is gone
}

// holdCalendar holds a calendar for its workflow. It does nothing if the calendar is gone.
func (s *Store) holdCalendar(ctx context.Context, id string, do func(*tx, *Calendar) error) (CalendarState, error) {
	return db.Write(ctx, s.db, func(t *tx) (CalendarState, error) {
		c, err := db.One[Calendar](t.Locking().Where("id = ? AND NOT removed", id), nil)
		if c == nil {
			return CalendarState{}, err
		}
		if c.Owner, err = t.User(*c.OwnerID); err != nil {
			return CalendarState{}, err
		}
		if err := do(t, c); err != nil {
			return CalendarState{}, err
		}
		evening := askingRule.After(t.Now, c.Owner.Zone())
		if c.NextSyncAt.Before(evening) {
			evening = c.NextSyncAt
		}
		return CalendarState{c.SyncStatus, c.Failures, evening}, t.Save(c)
	})
}

// StartSync asks for tomorrow's drivers if it is time, and returns a sync if one is due.
func (s *Store) StartSync(ctx context.Context, id string) (sync *Sync, state CalendarState, err error) {
	state, err = s.holdCalendar(ctx, id, func(t *tx, c *Calendar) error {
		if c.NextSyncAt.After(t.Now) {
			return t.askForDrivers(c)
		}
		c.SyncNumber, c.Syncing, c.SyncRequested = c.SyncNumber+1, true, false
		if c.ExpandedOn != t.Today(c.Owner) { // the window has moved on, so even an unchanged feed has more to give
			c.ETag, c.LastModified = "", ""
		}
		sync = &Sync{c, s.FeedWindow(c.Owner)}
		return nil
	})
	return sync, state, err
}

// FinishSync writes what differs. A failed fetch changes no event.
func (s *Store) FinishSync(ctx context.Context, sync *Sync, fetched Fetched) (CalendarState, error) {
	return s.holdCalendar(ctx, sync.Calendar.ID, func(t *tx, c *Calendar) (err error) {
		if c.SyncNumber != sync.Calendar.SyncNumber {
			return nil // it was given up for lost, and another has begun
		}
		if fetched.Feed != nil {
			if fetched.Problem, err = t.takeFeed(c, sync.Window, fetched.Feed); err != nil {
				return err
			}
		}
		if c.Syncing, c.SyncError = false, fetched.Problem; fetched.Problem == "" {
			c.succeeded(fetched, t.Now, civil.DateOf(sync.Window.From, sync.Window.Zone).AddDays(30))
		} else if err := t.syncFailed(c); err != nil {
			return err
		}
		if c.SyncRequested {
			c.NextSyncAt = t.Now
		}
		t.broadcast(Broadcast{Type: "calendar_synced", CalendarID: c.ID, Status: c.SyncStatus})
		return t.askForDrivers(c)
	})
}

func (c *Calendar) succeeded(fetched Fetched, now time.Time, day civil.Date) {
	c.SyncStatus, c.SyncedAt, c.Failures, c.FailingSince, c.SeenEmpty = SyncSucceeded, &now, 0, nil, false
	c.NextSyncAt = now.Add(syncEvery - syncJitter/2 + rand.N(syncJitter)).Truncate(time.Second)
	if fetched.Feed != nil {
		c.ETag, c.LastModified, c.ExpandedOn, c.SyncWarnings = fetched.ETag, fetched.LastModified, day, fetched.Feed.Warnings
	}
}

func (t *tx) syncFailed(c *Calendar) error {
	c.SyncStatus, c.FailingSince = SyncFailed, cmp.Or(c.FailingSince, &t.Now)
	c.NextSyncAt = t.Now.Add(min(time.Minute<<min(c.Failures, 6), syncEvery))
	if c.Failures++; t.Now.Sub(*c.FailingSince) < tellOwnerAfter {
		return nil
	}
	return t.Deliver(&messages.Delivery{
		Key: fmt.Sprintf("%s/%s/%d", KindFeedFailing, c.ID, c.FailingSince.Unix()), UserID: c.Owner.ID, Kind: KindFeedFailing, Subject: c.ID,
		Message: notify.Message{Title: "The feed of " + c.Name + " has failed for a day", Note: "Its events may be out of date. The last try: " + c.SyncError},
	})
}
