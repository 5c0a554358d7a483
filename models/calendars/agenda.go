package calendars

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"tend/internal/notify"
	"tend/internal/trip"
	"tend/models/accounts"
	"tend/models/db"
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
func (e *Event) Legs(user *accounts.User) []Entry {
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
func (s *Store) Agenda(ctx context.Context, user *accounts.User) ([]Entry, error) {
	q := s.db.Read(ctx)
	rows, err := db.All[Event](q.Preload("Calendar.Child").Preload("Driver").Where("cancelled = FALSE AND calendar_id "+isMemberOf, user.ID).Order("starts_at, id"))
	if err != nil {
		return nil, err
	}
	trips, err := db.All[Trip](q.Where("user_id = ?", user.ID))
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
	return t.EnqueueAll(TopicGoogle, connectedToGoogle(t.DB.Where("user_id IN (?)", userIDs)), "FALSE")
}

func connectedToGoogle(links *gorm.DB) *gorm.DB {
	return links.Session(&gorm.Session{NewDB: true}).Table("(?) AS connected", links.Model(&GoogleAccount{}).Select("user_id AS id").Where("sealed_token <> ''"))
}

// ComingDrives lists the events that a person drives to in the next week.
func (s *Store) ComingDrives(ctx context.Context, user *accounts.User) ([]*Event, error) {
	return db.All[Event](events(s.db.Read(ctx)).Where("driver_id = ? AND NOT cancelled AND ends_at > ? AND starts_at < ?", user.ID, s.db.Now(), s.db.Now().AddDate(0, 0, 7)).Order("starts_at, id").Limit(20))
}

// DrivesInWords leaves out places: the assistant's provider needs no one's whereabouts to say when to leave.
func (s *Store) DrivesInWords(ctx context.Context, user *accounts.User) (notify.Message, error) {
	drives, err := s.ComingDrives(ctx, user)
	m := notify.Message{Title: "You have no drives in the next 7 days."}
	for _, e := range drives {
		m.Title = "Your drives in the next 7 days"
		m.Items = append(m.Items, notify.Item{Text: strings.TrimSpace(e.When(user.Zone()) + ": " + e.Calendar.Child.Name + " to " + e.Title + ". " + leaveAdvice(e))})
	}
	return m, err
}
