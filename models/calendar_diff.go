package models

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/google/uuid"

	"tend/internal/ics"
	"tend/internal/season"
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
func (t *tx) takeFeed(c *Calendar, window ics.Options, feed *ics.Feed) (problem string, err error) {
	stored, err := all[Event](t.db.Where("calendar_id = ? AND ends_at >= ?", c.ID, window.From.AddDate(0, 0, -2)).Order("cancelled, starts_at, id"))
	if err != nil {
		return "", err
	}
	coming := func(e *Event) bool { return !e.Cancelled && e.EndsAt.After(t.now) }
	if feed.Empty && !c.SeenEmpty && slices.ContainsFunc(stored, coming) {
		c.SeenEmpty = true
		return "the feed is suddenly empty; its events are kept until the next fetch says the same", nil
	}
	known, fetched := make([]season.Event, len(stored)), make([]season.Event, len(feed.Occurrences))
	for i, e := range stored {
		known[i] = season.Event{UID: e.UID, Instance: e.Instance, Title: e.Title, Location: e.Location, Start: e.StartsAt.In(window.Zone), Cancelled: !coming(e)}
	}
	for i, o := range feed.Occurrences {
		fetched[i] = season.Event{UID: o.UID, Instance: o.Instance, Title: strings.TrimSpace(o.Title), Location: strings.TrimSpace(o.Location), Start: o.Start.In(window.Zone)}
	}
	d := diff{tx: t, calendar: c}
	for i, match := range season.Match(known, fetched) {
		o := feed.Occurrences[i]
		c.LongestSeconds = max(c.LongestSeconds, o.End.Unix()-o.Start.Unix())
		if match < 0 {
			d.add(&Event{ID: uuid.NewString(), CalendarID: c.ID, UID: o.UID, Instance: o.Instance, EventFacts: eventFacts(o), UpdatedAt: t.now})
			continue
		}
		err = cmp.Or(err, d.update(stored[match], o))
		stored[match] = nil
	}
	// Many feeds drop an event once it is over, and that is no cancellation.
	for _, e := range stored {
		if e != nil && coming(e) && !slices.Contains(feed.Skipped, e.UID) {
			err = cmp.Or(err, d.change(e, e.EventFacts, true))
		}
	}
	return "", cmp.Or(err, d.finish())
}

// diff gathers what one sync changes.
type diff struct {
	*tx
	calendar *Calendar
	added    []*Event
	news     []Broadcast
}

func (d *diff) announce(kind string, e *Event) {
	d.news = append(d.news, Broadcast{Type: kind, CalendarID: d.calendar.ID, EventID: e.ID})
}

func (d *diff) add(e *Event) {
	d.added = append(d.added, e)
	d.announce("event_created", e)
}

// update leaves the row alone if only its UID is new, as it is on every fetch of some feeds.
func (d *diff) update(e *Event, o ics.Occurrence) error {
	if facts := eventFacts(o); e.Cancelled || !facts.equal(e.EventFacts) {
		e.UID, e.Instance = o.UID, o.Instance
		return d.change(e, facts, false)
	}
	return nil
}

func (d *diff) change(e *Event, facts EventFacts, cancelled bool) error {
	before := *e
	e.EventFacts, e.Cancelled, e.UpdatedAt = facts, cancelled, d.now
	switch {
	case cancelled:
		d.announce("event_deleted", e)
	case before.Cancelled:
		d.announce("event_created", e)
	default:
		d.announce("event_updated", e)
	}
	if err := d.save(e); err != nil || e.DriverID == nil {
		return err
	}
	return cmp.Or(d.tellDriverOfChange(&before, e), d.enqueue(Change{Topic: TopicEvent, Subject: e.ID}))
}

func (d *diff) finish() error {
	if len(d.news) == 0 {
		return nil
	}
	if len(d.news) <= maxEventBroadcasts {
		d.broadcast(d.news...)
	}
	if err := insertAll(d.tx, d.added); err != nil {
		return err
	}
	var err error
	d.calendar.EventCount, err = count[Event](d.db.Where("calendar_id = ? AND cancelled = FALSE", d.calendar.ID))
	return cmp.Or(err, d.refreshAgendas(memberIDs(d.db, d.calendar.ID)))
}
