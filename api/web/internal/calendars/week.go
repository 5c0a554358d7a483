package calendars

import (
	"net/url"
	"slices"
	"time"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/calendars"
)

const (
	eventsPerRead = 100
	// handOversShown is how many members a card offers. The event's page has them all.
	handOversShown = 2
)

type weekView struct {
	*kit.Visit
	From         civil.Date
	Days         []weekDay
	Children     []*calendars.Child
	HasCalendars bool
	Events, Open int // Open have no driver
}

type weekDay struct {
	Date   civil.Date
	Events []weekEvent
}

type weekEvent struct {
	*calendars.Event
	// Conflicts are the driver's, or with no driver, what the visitor is busy with meanwhile.
	Conflicts []calendars.Conflict
	Others    []*accounts.User
}

// Link is the page for the week some days away, and one child or all.
func (p weekView) Link(days int, child string) string {
	return "/family?" + url.Values{"from": {string(p.From.AddDays(days))}, "child": {child}}.Encode()
}

func (h handlers) showWeek(v *kit.Visit) error {
	var checks fault.Checks
	view := weekView{Visit: v, From: rest.Query(v.Gin, &checks, "from", v.Today(), civil.ParseDate)}
	if view.From < "1970-01-01" || view.From > "9000-01-01" {
		checks.Fail("from", "must be a date from 1970 to 9000")
	}
	if err := checks.Err(); err != nil {
		return err
	}
	others, err := h.otherMembers(v)
	if err != nil {
		return err
	}
	view.HasCalendars = len(others) > 0
	if view.Children, err = h.store.Children(v.Ctx, v.User.ID); err != nil {
		return err
	}
	for i := range 7 {
		view.Days = append(view.Days, weekDay{Date: view.From.AddDays(i)})
	}
	filter := calendars.EventFilter{ChildID: v.Query("child"), StartDate: string(view.From), EndDate: string(view.From.AddDays(6))}
	for number, total := 0, 1; number*eventsPerRead < total; number++ {
		var events []*calendars.Event
		if events, total, err = h.store.Events(v.Ctx, v.User, filter, input.Page{Number: number + 1, Size: eventsPerRead}); err != nil {
			return err
		}
		for _, e := range events {
			if err := h.addEvent(v, &view, e, others[e.CalendarID]); err != nil {
				return err
			}
		}
	}
	return v.Show("week", view)
}

// otherMembers returns a few of each calendar's, by its ID.
func (h handlers) otherMembers(v *kit.Visit) (map[string][]*accounts.User, error) {
	list, err := h.store.Calendars(v.Ctx, v.User.ID, "")
	if err != nil {
		return nil, err
	}
	others := map[string][]*accounts.User{}
	for _, calendar := range list {
		members, _, err := h.store.Members(v.Ctx, calendar)
		if err != nil {
			return nil, err
		}
		members = slices.DeleteFunc(members, func(m *calendars.Member) bool { return m.UserID == v.User.ID })
		others[calendar.ID] = rest.Map(members[:min(len(members), handOversShown)], func(m *calendars.Member) *accounts.User { return m.User })
	}
	return others, nil
}

// addEvent asks no map service, so that a week opens at once.
func (h handlers) addEvent(v *kit.Visit, p *weekView, e *calendars.Event, others []*accounts.User) (err error) {
	shown, zone := weekEvent{Event: e, Others: others}, p.User.Zone()
	driver, busy := p.User, e.Span()
	if e.Driver != nil {
		driver = e.Driver
	} else if !e.AllDay && !p.Over(e) {
		p.Open++
	}
	if timing := e.TimingOf(e.Driver); timing != nil {
		busy = timing.Commitment()
	}
	if e.AllDay {
		zone = time.UTC
	} else if shown.Conflicts, err = h.store.Conflicts(v.Ctx, v.User.ID, e, driver, busy); err != nil {
		return err
	}
	day := &p.Days[min(6, max(0, civil.DateOf(e.StartsAt, zone).DaysSince(p.From)))]
	day.Events = append(day.Events, shown)
	p.Events++
	return nil
}

// Over reports whether an event has ended.
func (p weekView) Over(e *calendars.Event) bool { return !e.AllDay && e.EndsAt.Before(p.Now()) }
