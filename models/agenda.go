package models

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"tend/internal/trip"
)

// Entry is one item of a person's own calendar: an event, or a leg of a trip.
type Entry struct {
	ID                           string
	Leg                          string // "departure" or "return"; empty for an event
	Title, Description, Location string
	trip.Span
	AllDay   bool
	Busy     bool
	Modified time.Time `json:"-"`
}

// Legs returns the two drives of the user's trip, if they have one.
func (e *Event) Legs(user *User) []Entry {
	timing := e.TimingOf(user)
	if timing == nil {
		return nil
	}
	leg := func(kind, title string, span trip.Span) Entry {
		id := uuid.NewSHA1(uuid.MustParse(e.ID), []byte(kind+user.ID)).String()
		return Entry{ID: id, Leg: kind, Title: title + e.Title, Span: span, Busy: e.DrivenBy(user.ID), Modified: e.UpdatedAt}
	}
	there := leg("departure", "Leave for ", trip.Span{Start: timing.Leave, End: timing.Leave.Add(time.Duration(timing.MinutesThere) * time.Minute)})
	there.Location = e.Location
	return []Entry{there, leg("return", "Return Home from ", trip.Span{Start: e.EndsAt, End: timing.Home})}
}

// Agenda returns every event of a person's calendars, and their trips. Their ICS feed and Google calendar both show it.
func (s *Store) Agenda(ctx context.Context, user *User) ([]Entry, error) {
	db := s.read(ctx)
	rows, err := all[Event](db.Preload("Calendar.Child").Preload("Driver").Where("cancelled = FALSE AND calendar_id "+isMemberOf, user.ID).Order("starts_at, id"))
	if err != nil {
		return nil, err
	}
	trips, err := all[Trip](db.Where("user_id = ?", user.ID))
	own := map[string][]*Trip{}
	for _, t := range trips {
		own[t.EventID] = []*Trip{t}
	}
	var entries []Entry
	for _, e := range rows {
		about := "For " + e.Calendar.Child.Name + ". No driver yet."
		if e.Trips = own[e.ID]; e.Driver != nil {
			about = "For " + e.Calendar.Child.Name + ". Driver: " + e.Driver.Name + "."
		}
		entries = append(entries, Entry{
			ID: e.ID, Title: e.Title, Description: strings.TrimSpace(e.Description + "\n\n" + about), Location: e.Location,
			Span: e.Span(), AllDay: e.AllDay, Busy: e.DrivenBy(user.ID), Modified: e.UpdatedAt,
		})
		entries = append(entries, e.Legs(user)...)
	}
	return entries, err
}

// refreshAgendas has Google brought up to date for those of the users who have connected it. userIDs is a list or a query.
func (t *tx) refreshAgendas(userIDs any) error {
	return t.enqueueAll(TopicGoogle, connectedToGoogle(t.db.Where("user_id IN (?)", userIDs)), "FALSE")
}

func connectedToGoogle(accounts *gorm.DB) *gorm.DB {
	return accounts.Session(&gorm.Session{NewDB: true}).Table("(?) AS connected", accounts.Model(&GoogleAccount{}).Select("user_id AS id").Where("sealed_token <> ''"))
}

// ComingDrives lists the events that a person drives to in the next week.
func (s *Store) ComingDrives(ctx context.Context, user *User) ([]*Event, error) {
	return all[Event](events(s.read(ctx)).Where("driver_id = ? AND NOT cancelled AND ends_at > ? AND starts_at < ?", user.ID, s.now(), s.now().AddDate(0, 0, 7)).Order("starts_at, id").Limit(20))
}
