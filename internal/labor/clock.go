package labor

import (
	"slices"
	"time"
)

// A phone whose clock is set back dates new contractions among the old ones.
// What tells it from a phone that sends a backlog is that its syncs keep
// arriving the same time after their newest event.
const (
	steadySyncs = 3
	steadyFor   = 4 * time.Minute
	lagJitter   = time.Minute
)

// arrival is the events of one sync.
type arrival struct {
	events []Event
	at     time.Time
	lag    time.Duration // of the newest
	shift  time.Duration
}

func arrivalsOf(events []Event) (arrivals []arrival) {
	for _, e := range slices.SortedStableFunc(slices.Values(events), func(a, b Event) int { return a.Arrived.Compare(b.Arrived) }) {
		if len(arrivals) == 0 || !arrivals[len(arrivals)-1].at.Equal(e.Arrived) {
			arrivals = append(arrivals, arrival{at: e.Arrived, lag: e.lag()})
		}
		a := &arrivals[len(arrivals)-1]
		a.events, a.lag = append(a.events, e), min(a.lag, e.lag())
	}
	return arrivals
}

func (e Event) lag() time.Duration { return e.Arrived.Sub(e.At) }

// fits reports whether something that arrived with a lag can come from a clock that is so far behind.
func fits(lag, behind time.Duration) bool { return lag >= behind-lagJitter }

func (a arrival) inStepWith(b arrival) bool { return (a.lag - b.lag).Abs() <= lagJitter }

// Redate puts a case's contraction events in order of time, after moving
// forward those from a clock that was set back. It also returns how far behind
// the clock of the last sync is known to be.
func Redate(events []Event) (redated []Event, behind time.Duration) {
	arrivals := arrivalsOf(events)
	var newest time.Time
	var suspect []arrival // the syncs in a row that are in step, and dated before newest
	for i, a := range arrivals {
		if !fits(a.lag, behind) {
			behind = 0
		}
		arrivals[i].shift = behind
		if at := a.at.Add(behind - a.lag); !at.Before(newest) {
			newest, suspect = at, nil
			continue
		}
		if len(suspect) > 0 && !a.inStepWith(suspect[0]) {
			suspect = nil
		}
		if suspect = append(suspect, a); len(suspect) < steadySyncs || a.at.Sub(suspect[0].at) < steadyFor {
			continue
		}
		behind, newest, suspect = a.lag, a.at, nil
		// That clock may have been behind all along, and shown up only by another phone's.
		for j := slices.IndexFunc(arrivals, a.inStepWith); j <= i; j++ {
			if fits(arrivals[j].lag, behind) {
				arrivals[j].shift = behind
			}
		}
	}
	for _, a := range arrivals {
		redated = append(redated, shifted(a.events, a.shift)...)
	}
	return inOrder(redated), behind
}

func shifted(events []Event, by time.Duration) []Event {
	events = slices.Clone(events)
	for i := range events {
		events[i].At = events[i].At.Add(by)
	}
	return events
}

func inOrder(events []Event) []Event {
	return slices.SortedStableFunc(slices.Values(events), func(a, b Event) int { return a.At.Compare(b.At) })
}
