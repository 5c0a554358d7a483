package web

import (
	"net/url"
	"slices"
	"time"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/models"
)

const (
	weekRead = 100
	// handOvers is how many members a card offers. The event's page has them all.
	handOvers = 2
)

type weekPage struct {
	*visit
	From         civil.Date
	Days         []weekDay
	Children     []*models.Child
	HasCalendars bool
	Events, Open int // Open have no driver
}

type weekDay struct {
	Date   civil.Date
	Events []weekEvent
}

type weekEvent struct {
	*models.Event
	// Conflicts are the driver's, or with no driver, what the visitor is busy with meanwhile.
	Conflicts []models.Conflict
	Others    []*models.User
}

// Link is the page for the week some days away, and one child or all.
func (p weekPage) Link(days int, child string) string {
	return "/family?" + url.Values{"from": {string(p.From.AddDays(days))}, "child": {child}}.Encode()
}

func week(v *visit) error {
	var checks fault.Checks
	page := weekPage{visit: v, From: rest.Query(v.c, &checks, "from", v.Today(), civil.ParseDate)}
	if page.From < "1970-01-01" || page.From > "9000-01-01" {
		checks.Fail("from", "must be a date from 1970 to 9000")
	}
	if err := checks.Err(); err != nil {
		return err
	}
	others, err := v.otherMembers()
	if err != nil {
		return err
	}
	page.HasCalendars = len(others) > 0
	if page.Children, err = v.Store.Children(v.ctx, v.User.ID); err != nil {
		return err
	}
	for i := range 7 {
		page.Days = append(page.Days, weekDay{Date: page.From.AddDays(i)})
	}
	filter := models.EventFilter{ChildID: v.c.Query("child"), StartDate: string(page.From), EndDate: string(page.From.AddDays(6))}
	for number, total := 0, 1; number*weekRead < total; number++ {
		var events []*models.Event
		if events, total, err = v.Store.Events(v.ctx, v.User, filter, models.Page{Number: number + 1, Size: weekRead}); err != nil {
			return err
		}
		for _, e := range events {
			if err := page.add(e, others[e.CalendarID]); err != nil {
				return err
			}
		}
	}
	return v.show("week", page)
}

// otherMembers returns a few of each calendar's, by its ID.
func (v *visit) otherMembers() (map[string][]*models.User, error) {
	calendars, err := v.Store.Calendars(v.ctx, v.User.ID, "")
	if err != nil {
		return nil, err
	}
	others := map[string][]*models.User{}
	for _, calendar := range calendars {
		members, _, err := v.Store.Members(v.ctx, calendar)
		if err != nil {
			return nil, err
		}
		members = slices.DeleteFunc(members, func(m *models.Member) bool { return m.UserID == v.User.ID })
		others[calendar.ID] = rest.Map(members[:min(len(members), handOvers)], func(m *models.Member) *models.User { return m.User })
	}
	return others, nil
}

// add asks no map service, so that a week opens at once.
func (p *weekPage) add(e *models.Event, others []*models.User) (err error) {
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
	} else if shown.Conflicts, err = p.Store.Conflicts(p.ctx, p.User.ID, e, driver, busy); err != nil {
		return err
	}
	day := &p.Days[min(6, max(0, civil.DateOf(e.StartsAt, zone).DaysSince(p.From)))]
	day.Events = append(day.Events, shown)
	p.Events++
	return nil
}

// Over reports whether an event has ended.
func (v *visit) Over(e *models.Event) bool { return !e.AllDay && e.EndsAt.Before(v.Store.Now()) }
