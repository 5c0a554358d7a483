package models

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/trip"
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
	Driver   *User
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
func events(db *gorm.DB) *gorm.DB {
	return db.Preload("Calendar.Child").Preload("Driver").Preload("Trips")
}

// Event returns one from a calendar that the user is a member of.
func (s *Store) Event(ctx context.Context, userID, id string) (*Event, error) {
	return eventFor(s.read(ctx), userID, id)
}

func eventFor(db *gorm.DB, userID, id string) (*Event, error) {
	e, err := one[Event](events(db).Where("id = ? AND NOT cancelled", strings.ToLower(id)), fault.Missing("Event", id))
	if err != nil {
		return nil, err
	}
	if e.Calendar.Removed {
		return nil, fault.Missing("Event", id)
	}
	return e, mustBeMember(db, e.CalendarID, userID, errNotMember)
}

// EventFilter chooses events. Each field may be empty.
type EventFilter struct {
	ChildID    string
	AssignedTo string // a user's ID, "me" or "unassigned"
	// A date is in the user's zone, and counts whole at both ends. A time is exact.
	StartDate, EndDate string
}

// bound is one end of a range, for timed events and for all-day ones.
type bound struct{ instant, date time.Time }

func parseBound(zone *time.Location, daysOn int) func(string) (bound, error) {
	return func(text string) (bound, error) {
		// In a URL, an offset's "+" often arrives as a space.
		if at, err := civil.ParseInstant(strings.Replace(text, " ", "+", 1)); err == nil {
			return bound{at, civil.DateOf(at, zone).At(civil.ClockOf(at, zone), time.UTC)}, nil
		}
		day, err := civil.ParseDate(text)
		day = min(day, civil.Never.AddDays(-2))
		return bound{day.AddDays(daysOn).At(0, zone), day.AddDays(daysOn).At(0, time.UTC)}, err
	}
}

func parseUUID(text string) (string, error) {
	id, err := uuid.Parse(text)
	if err != nil {
		return "", errors.New("must be a UUID")
	}
	return id.String(), nil
}

// Events returns a page of the events in a user's calendars that overlap a range, in order of time, and their number.
func (s *Store) Events(ctx context.Context, user *User, filter EventFilter, page Page) ([]*Event, int, error) {
	var c fault.Checks
	calendars := s.read(ctx).Table("members").Select("calendar_id").Where("user_id = ?", user.ID)
	if filter.ChildID != "" {
		calendars = calendars.Where("calendar_id IN (SELECT id FROM calendars WHERE child_id = ?)", fault.Parse(&c, "child_id", filter.ChildID, parseUUID))
	}
	query := s.read(ctx).Model(&Event{}).Where("calendar_id IN (?) AND cancelled = FALSE", calendars)
	switch filter.AssignedTo {
	case "":
	case "me":
		query = query.Where("driver_id = ?", user.ID)
	case "unassigned":
		query = query.Where("driver_id IS NULL")
	default:
		query = query.Where("driver_id = ?", fault.Parse(&c, "assigned_to", filter.AssignedTo, parseUUID))
	}
	if filter.StartDate != "" {
		from := fault.Parse(&c, "start_date", filter.StartDate, parseBound(user.Zone(), 0))
		query = query.Where("CASE WHEN all_day THEN ends_at > ? ELSE ends_at > ? OR starts_at >= ? END", from.date, from.instant, from.instant)
	}
	if filter.EndDate != "" {
		to := fault.Parse(&c, "end_date", filter.EndDate, parseBound(user.Zone(), 1))
		query = query.Where("starts_at < ? AND CASE WHEN all_day THEN starts_at < ? ELSE starts_at < ? END", to.instant.AddDate(0, 0, 1), to.date, to.instant)
	}
	if err := c.Err(); err != nil {
		return nil, 0, err
	}
	query = query.Session(&gorm.Session{})
	total, err := count[Event](query)
	if err != nil {
		return nil, 0, err
	}
	// The page is chosen from the index alone, and only its rows are read.
	ids := query.Select("id").Order("starts_at, id").Limit(page.Size).Offset((page.Number - 1) * page.Size)
	rows, err := all[Event](events(s.read(ctx)).Where("id IN (?)", ids).Order("starts_at, id"))
	return rows, total, err
}
