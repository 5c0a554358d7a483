// Package dosing holds the rules for medicine reminders: when a dose is due,
// what follows it, what a reply means and how adherence is counted. It does no
// I/O and is given the time.
package dosing

import (
	"time"

	"tend/internal/civil"
)

// MinimumGap is the least time between two doses of one reminder. Without it,
// moving 23:00 to 00:30, or crossing the date line, would ask for tomorrow's
// dose just after today's.
const MinimumGap = 8 * time.Hour

// Rule says when one reminder is due.
type Rule struct {
	Clock    civil.Clock
	Weekdays civil.Weekdays
	// With EveryDays above 1, it is due on Anchor and at that distance from it.
	EveryDays int
	Anchor    civil.Date
}

// Slot is a reminder's one dose on one local day.
type Slot struct {
	Day civil.Date
	At  time.Time
	// Settled slots were announced or answered, and can no longer move.
	Settled bool
}

// On returns the dose's instant on day, if there is a dose that day.
func (r Rule) On(day civil.Date, zone *time.Location) (time.Time, bool) {
	return day.At(r.Clock, zone), r.DueOn(day)
}

// DueOn reports whether there is a dose on day.
func (r Rule) DueOn(day civil.Date) bool {
	if r.EveryDays > 1 && (day < r.Anchor || day.DaysSince(r.Anchor)%r.EveryDays != 0) {
		return false
	}
	return r.Weekdays == civil.EveryDay || r.Weekdays.Has(day.Weekday())
}

// After returns the first dose later than t, or the zero time if there is none within a week.
func (r Rule) After(t time.Time, zone *time.Location) time.Time {
	today := civil.DateOf(t, zone)
	for n := -1; n <= 8; n++ {
		if at, ok := r.On(today.AddDays(n), zone); ok && at.After(t) {
			return at
		}
	}
	return time.Time{}
}

// Window is the time being planned: after From, up to and including To.
type Window struct {
	From, To time.Time
	Zone     *time.Location
	Regimen  Regimen // for the days on which nothing is taken
}

// Days returns the local days whose slots can matter to the window. The margin
// covers slots that were planned in another zone.
func (w Window) Days() (first, last civil.Date) {
	return civil.DateOf(w.From, w.Zone).AddDays(-2), civil.DateOf(w.To, w.Zone).AddDays(2)
}

// Plan returns the unsettled slots that should exist on the window's days,
// given those that do. A known, unsettled slot that is left out should be cancelled.
func (r Rule) Plan(w Window, known map[civil.Date]Slot) []Slot {
	var planned []Slot
	var previous time.Time
	first, last := w.Days()
	for day := first; day <= last; day = day.AddDays(1) {
		slot, exists := known[day]
		if slot.Settled {
			previous = slot.At
			continue
		}
		at, due := r.On(day, w.Zone)
		due = due && w.Regimen.Runs(day)
		if due && !at.After(w.From) {
			// The day's time has passed. A slot still waiting was overtaken by
			// a change of zone, or is overdue: it stays where it is.
			next := r.After(at, w.Zone)
			due = exists && (next.IsZero() || next.Sub(slot.At) >= MinimumGap)
			at = slot.At
		}
		// Across the date line, a later day's dose may have come already.
		next := known[day.AddDays(1)]
		if !due || !exists && at.After(w.To) || at.Sub(previous) < MinimumGap || next.Settled && next.At.Sub(at) < MinimumGap {
			continue
		}
		planned = append(planned, Slot{Day: day, At: at})
		previous = at
	}
	return planned
}
