package labor

import (
	"slices"
	"time"
)

// ReplayEvents is how many of a case's contraction events a replay need be
// given: three days of one contraction every two minutes come to 4,320.
const ReplayEvents = 5000

// Replay is Apply for a case's contraction events, given the alerts that it has raised.
// Events before from may be left out: the alerts raised until then stand in for them.
func Replay(from time.Time, events []Event, raised []Alert) (Progress, []Alert) {
	var start Progress
	var gaps []time.Time
	for _, a := range slices.SortedStableFunc(slices.Values(raised), func(a, b Alert) int { return a.At.Compare(b.At) }) {
		switch {
		case !a.At.Before(from):
			if a.Code == AbnormalGap {
				gaps = append(gaps, a.At)
			}
		case a.isFreshStart():
			start.startAfresh(a.At)
		case a.isMilestone():
			if start.Reached == 0 {
				start.FirstAt, start.Reached = a.At, 1
			}
			if a.Code == Milestone311 {
				start.Reached = len(milestones)
			}
		}
	}
	events, start.Behind = Redate(events)
	r := run{Progress: &start}
	for _, e := range events {
		for ; len(gaps) > 0 && gaps[0].Before(e.At); gaps = gaps[1:] {
			r.Silent = true
		}
		r.take(e)
	}
	r.Silent = len(gaps) > 0
	return start, r.alerts
}
