package calendars

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"tend/internal/eventmatch"
	"tend/internal/ics"
	"tend/models/db"
)

// maxEventBroadcasts is how many changes of one sync are announced one by one. Clients reload after calendar_synced.
const maxEventBroadcasts = 100

func eventFacts(o ics.Occurrence) EventFacts {
	facts := EventFacts{
		Title: strings.TrimSpace(o.Title), Description: strings.TrimSpace(o.Description), Location: strings.TrimSpace(o.Location),
		Latitude: o.Latitude, Longitude: o.Longitude, StartsAt: o.Start, EndsAt: o.End, AllDay: o.AllDay,
		EarlyMinutes: o.Details.EarlyArrivalMinutes, Instructions: o.Details.Instructions,
	}
	if len(o.Details.ItemsToBring) > 0 {
		facts.Items = o.Details.ItemsToBring
	}
	return facts
}

func (f EventFacts) equal(other EventFacts) bool {
	sameTimes := f.StartsAt.Equal(other.StartsAt) && f.EndsAt.Equal(other.EndsAt)
	f.StartsAt, f.EndsAt = other.StartsAt, other.EndsAt
	return sameTimes && reflect.DeepEqual(f, other)
}

// takeFeed makes the calendar's events match the feed, or returns why it would not.
func (t *tx) takeFeed(c *Calendar, window ics.Options, feed *ics.Feed, changes *Changes) (problem string, err error) {
	stored, err := db.All[Event](t.DB.Where("calendar_id = ? AND ends_at >= ?", c.ID, window.From.AddDate(0, 0, -2)).Order("cancelled, starts_at, id"))
	if err != nil {
		return "", err
	}
	coming := func(e *Event) bool { return !e.Cancelled && e.EndsAt.After(t.Now) }
	if feed.Empty && !c.SeenEmpty && slices.ContainsFunc(stored, coming) {
		c.SeenEmpty = true
		return "the feed is suddenly empty; its events are kept until the next fetch says the same", nil
	}
	outcome := eventmatch.Match(t.storedEvents(stored, window.Zone), t.fetchedEvents(feed, window.Zone))
	d := diff{tx: t, calendar: c, changes: changes}
	for i, match := range outcome.Matches {
		o := feed.Occurrences[i]
		c.LongestSeconds = max(c.LongestSeconds, o.End.Unix()-o.Start.Unix())
		if match < 0 {
			d.add(&Event{ID: uuid.NewString(), CalendarID: c.ID, UID: o.UID, Instance: o.Instance, EventFacts: eventFacts(o), UpdatedAt: t.Now})
		} else {
			err = cmp.Or(err, d.update(stored[match], o))
		}
	}
	for _, i := range outcome.Gone {
		err = cmp.Or(err, d.change(stored[i], stored[i].EventFacts, true))
	}
	return "", cmp.Or(err, d.finish())
}

func (t *tx) storedEvents(stored []*Event, zone *time.Location) []eventmatch.Event {
	known := make([]eventmatch.Event, len(stored))
	for i, e := range stored {
		known[i] = eventmatch.Event{
			UID: e.UID, Instance: e.Instance, Title: e.Title, Location: e.Location,
			Start: localStart(e.StartsAt, e.AllDay, zone), Over: !e.EndsAt.After(t.Now), Cancelled: e.Cancelled,
		}
	}
	return known
}

func (t *tx) fetchedEvents(feed *ics.Feed, zone *time.Location) eventmatch.Fetch {
	mentioned := func(mentions []ics.Mention) (events []eventmatch.Event) {
		for _, m := range mentions {
			events = append(events, eventmatch.Event{UID: m.UID, Instance: m.Instance, Title: m.Title, Start: m.Start})
		}
		return events
	}
	fetch := eventmatch.Fetch{Events: make([]eventmatch.Event, len(feed.Occurrences)), Unreadable: mentioned(feed.Skipped), Cancelled: mentioned(feed.Cancelled)}
	for i, o := range feed.Occurrences {
		fetch.Events[i] = eventmatch.Event{
			UID: o.UID, Instance: o.Instance, Title: strings.TrimSpace(o.Title), Location: strings.TrimSpace(o.Location),
			Start: localStart(o.Start, o.AllDay, zone), Over: !o.End.After(t.Now),
		}
	}
	return fetch
}

// localStart has the date on which the family sees an event.
func localStart(start time.Time, allDay bool, zone *time.Location) time.Time {
	if allDay {
		return start.UTC()
	}
	return start.In(zone)
}

// diff gathers what one sync changes.
type diff struct {
	*tx
	calendar   *Calendar
	changes    *Changes
	added      []*Event
	relabelled []*Event // only their UID or instance is new
	news       []Broadcast
}

func (d *diff) announce(kind string, e *Event) {
	d.news = append(d.news, Broadcast{Type: kind, CalendarID: d.calendar.ID, EventID: e.ID})
}

func (d *diff) add(e *Event) {
	d.added, d.changes.Added = append(d.added, e), d.changes.Added+1
	d.announce("event_created", e)
}

func (d *diff) update(e *Event, o ics.Occurrence) error {
	relabelled := e.UID != o.UID || e.Instance != o.Instance
	e.UID, e.Instance = o.UID, o.Instance
	if facts := eventFacts(o); e.Cancelled || !facts.equal(e.EventFacts) {
		return d.change(e, facts, false)
	}
	if relabelled {
		d.relabelled = append(d.relabelled, e)
	}
	return nil
}

func (d *diff) change(e *Event, facts EventFacts, cancelled bool) error {
	before := *e
	e.EventFacts, e.Cancelled, e.UpdatedAt = facts, cancelled, d.Now
	var signal db.Signal
	switch {
	case cancelled:
		signal, d.changes.Cancelled = SignalCancelled, d.changes.Cancelled+1
		d.announce("event_deleted", e)
	case before.Cancelled:
		d.changes.Restored++
		d.announce("event_created", e)
	case facts.movedFrom(before.EventFacts):
		signal, d.changes.Moved = SignalMoved, d.changes.Moved+1
		d.announce("event_updated", e)
	default:
		d.changes.Edited++
		d.announce("event_updated", e)
	}
	if !before.samePlace(facts) { // only the driver's trip is estimated again
		if err := d.DB.Where("event_id = ? AND user_id NOT IN (SELECT driver_id FROM events WHERE id = ? AND driver_id IS NOT NULL)", e.ID, e.ID).Delete(&Trip{}).Error; err != nil {
			return err
		}
	}
	if err := d.Save(e); err != nil || e.DriverID == nil {
		return err
	}
	return cmp.Or(d.tellDriverOfChange(&before, e), d.eventIsDue(e.ID, d.Now), d.Signal(db.Change{Topic: TopicEvent, Subject: e.ID}, signal, ""))
}

// finish stores new UIDs only along with a real change, because some feeds have new ones on every fetch.
func (d *diff) finish() error {
	if len(d.news) == 0 {
		return nil
	}
	if len(d.news) <= maxEventBroadcasts {
		d.broadcast(d.news...)
	}
	for _, e := range d.relabelled {
		if err := d.DB.Exec("UPDATE events SET uid = ?, instance = ? WHERE id = ?", e.UID, e.Instance, e.ID).Error; err != nil {
			return err
		}
	}
	if err := db.InsertAll(d.DB, d.added); err != nil {
		return err
	}
	var err error
	d.calendar.EventCount, err = db.Count[Event](d.DB.Where("calendar_id = ? AND cancelled = FALSE", d.calendar.ID))
	return cmp.Or(err, d.refreshAgendas(memberIDs(d.DB, d.calendar.ID)))
}
