// Package season recognises a calendar's events from one fetch of its feed to
// the next, so that each keeps its ID and its driver. It does no I/O.
package season

import (
	"fmt"
	"time"
)

// Event is as much of an event as it takes to recognise it.
type Event struct {
	UID, Instance   string
	Title, Location string
	Start           time.Time // in the family's zone
	Cancelled       bool
}

// clue is one way to recognise an event. An empty key matches nothing.
type clue struct {
	key func(Event) string
	// alone: it counts only if it fits one event on each side.
	alone bool
	// weak: it does not bring a cancelled event back.
	weak bool
}

// Match returns, for each fetched event, the index of the stored one that it is, or -1.
// Stored events that are not cancelled should come first: they win a tie.
func Match(stored, fetched []Event) []int {
	matches, taken := make([]int, len(fetched)), make([]bool, len(stored))
	for i := range matches {
		matches[i] = -1
	}
	for _, c := range clues(stored, fetched) {
		candidates, seekers := map[string][]int{}, map[string][]int{}
		for i, e := range stored {
			if !taken[i] && (!c.weak || !e.Cancelled) {
				key := c.key(e)
				candidates[key] = append(candidates[key], i)
			}
		}
		for i, e := range fetched {
			if matches[i] < 0 {
				key := c.key(e)
				seekers[key] = append(seekers[key], i)
			}
		}
		for key, seeking := range seekers {
			found := candidates[key]
			if key == "" || c.alone && (len(found) != 1 || len(seeking) != 1) {
				continue
			}
			for n := range min(len(found), len(seeking)) {
				matches[seeking[n]], taken[found[n]] = found[n], true
			}
		}
	}
	return matches
}

// clues are in order of certainty.
func clues(stored, fetched []Event) []clue {
	join := func(parts ...any) string { return fmt.Sprintf("%q", parts) }
	withUID := func(more func(Event) string) func(Event) string {
		return func(e Event) string {
			if e.UID == "" {
				return ""
			}
			return e.UID + "\x00" + more(e)
		}
	}
	instant := func(e Event) string { return fmt.Sprint(e.Start.Unix()) }
	day := func(e Event) string { return e.Start.Format(time.DateOnly) }
	list := []clue{
		{key: withUID(func(e Event) string { return join(e.Instance, instant(e), e.Title) })},
		{key: withUID(func(e Event) string { return e.Instance }), alone: true},
		{key: func(e Event) string { return join(instant(e), e.Title, e.Location) }},
		{key: func(e Event) string { return join(instant(e), e.Title) }},
		// Events that share a UID, or a series whose time or weekday was changed as a whole.
		{key: withUID(func(e Event) string { return join(e.Instance, e.Title) }), alone: true, weak: true},
		{key: withUID(day), alone: true, weak: true},
		{key: withUID(func(e Event) string { return fmt.Sprint(e.Start.ISOWeek()) }), alone: true, weak: true},
	}
	if keepsUIDs(stored, fetched) {
		return list // a new UID is then a new event, however much it looks like one that went
	}
	return append(list,
		clue{key: func(e Event) string { return join(day(e), e.Title) }, alone: true, weak: true},
		clue{key: func(e Event) string { return join(instant(e), e.Location) }, alone: true, weak: true},
		clue{key: func(e Event) string { return e.Title }, alone: true, weak: true},
	)
}

func keepsUIDs(stored, fetched []Event) bool {
	known := map[string]bool{}
	for _, e := range stored {
		known[e.UID] = e.UID != ""
	}
	for _, e := range fetched {
		if known[e.UID] {
			return true
		}
	}
	return false
}
