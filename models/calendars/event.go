package calendars

import (
	"context"
	"strings"
	"time"

	"gorm.io/gorm"

	"tend/internal/fault"
	"tend/internal/trip"
	"tend/models/accounts"
	"tend/models/db"
)

// EventFacts is what a feed says about an event.
type EventFacts struct {
	Title, Description, Location string
	Latitude, Longitude          *float64
	StartsAt, EndsAt             time.Time // for an all-day event, UTC midnights
	AllDay                       bool
	EarlyMinutes                 *int
	Instructions                 string
	Items                        []string `gorm:"serializer:json"`
}

// Event is one occurrence in a calendar.
type Event struct {
	ID            string
	CalendarID    string
	UID, Instance string
	EventFacts
	// Cancelled events are hidden, and kept so that one that comes back has its ID and driver.
	Cancelled bool
	DriverID  *string
	CreatedAt time.Time
	UpdatedAt time.Time `gorm:"autoUpdateTime:false"`

	Calendar *Calendar
	Driver   *accounts.User
	Trips    []*Trip
}

// Span is the event's own time.
func (e *Event) Span() trip.Span { return trip.Span{Start: e.StartsAt, End: e.EndsAt} }

// DrivenBy reports whether the user is the event's driver.
func (e *Event) DrivenBy(userID string) bool { return e.DriverID != nil && *e.DriverID == userID }

// When writes the event's start for a person.
func (e *Event) When(zone *time.Location) string {
	if e.AllDay {
		return e.StartsAt.Format("Mon 2 Jan")
	}
	return e.StartsAt.In(zone).Format("Mon 2 Jan, 3:04 PM")
}

// events starts a query for events with all that is shown beside them, in a fixed number of queries.
func events(q *gorm.DB) *gorm.DB {
	return q.Preload("Calendar.Child").Preload("Driver").Preload("Trips")
}

// Event returns one from a calendar that the user is a member of.
func (s *Store) Event(ctx context.Context, userID, id string) (*Event, error) {
	return eventFor(s.db.Read(ctx), userID, id)
}

func eventFor(q *gorm.DB, userID, id string) (*Event, error) {
	e, err := db.One[Event](events(q).Where("id = ? AND NOT cancelled", strings.ToLower(id)), fault.Missing("Event", id))
	if err != nil {
		return nil, err
	}
	if e.Calendar.Removed {
		return nil, fault.Missing("Event", id)
	}
	return e, mustBeMember(q, e.CalendarID, userID, errNotMember)
}
