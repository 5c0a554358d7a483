package dosing

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"tend/internal/civil"
)

// AckTime reads a Slack timestamp as the moment of an answer, if it lies
// between the dose's time and now. Anything else means now.
func AckTime(slackTS string, scheduledFor, now time.Time) time.Time {
	whole, fraction, _ := strings.Cut(slackTS, ".")
	seconds, err := strconv.ParseInt(whole, 10, 40)
	if err != nil || strings.Trim(fraction, "0123456789") != "" {
		return now
	}
	// The fraction only makes timestamps unique within a second.
	if at := time.Unix(seconds, 0).UTC(); !at.Before(scheduledFor.Truncate(time.Second)) && !at.After(now) {
		return at
	}
	return now
}

// MinutesLate is rounded down and never negative.
func MinutesLate(scheduledFor, takenAt time.Time) int {
	return max(0, int(takenAt.Sub(scheduledFor)/time.Minute))
}

// Record is what adherence needs to know about one dose.
type Record struct {
	Name, Label string
	Day         civil.Date
	Status      Status
	Fired       bool
	NotReminded bool
	MinutesLate *int // for a taken dose that had a set time
}

// Tally is the adherence to one medicine at one label.
type Tally struct {
	Name, Label                                string
	Fired, Taken, Skipped, Missed, NotReminded int
	Streak                                     Streak // of doses

	firedAndTaken, timed, minutesLate int
}

// Adherence takes records in order of time. It counts each dose once, by its last outcome. Doses that have neither
// fired nor ended are left out. Rows are sorted by name, then label.
func Adherence(records []Record) []Tally {
	type group struct{ name, label string }
	index := map[group]int{}
	var tallies []Tally
	for _, r := range records {
		if !r.Fired && (r.Status == Scheduled || r.Status == Cancelled) {
			continue
		}
		key := group{r.Name, r.Label}
		if _, ok := index[key]; !ok {
			index[key] = len(tallies)
			tallies = append(tallies, Tally{Name: r.Name, Label: r.Label})
		}
		tallies[index[key]].count(r)
	}
	slices.SortFunc(tallies, func(a, b Tally) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Label, b.Label))
	})
	return tallies
}

func (t *Tally) count(r Record) {
	if r.Fired {
		t.Fired++
	}
	if r.NotReminded {
		t.NotReminded++
	}
	if r.ended() {
		t.Streak.add(r.Status == Taken)
	}
	switch r.Status {
	case Taken:
		t.Taken++
		if r.Fired {
			t.firedAndTaken++
		}
		if r.MinutesLate != nil {
			t.timed++
			t.minutesLate += *r.MinutesLate
		}
	case Skipped:
		t.Skipped++
	case Missed:
		t.Missed++
	}
}

// Rate is the share of fired doses that were taken, or nil when none fired.
func (t Tally) Rate() *decimal.Decimal { return ratio(t.firedAndTaken, t.Fired, 3) }

// AverageMinutesLate is nil when no dose with a set time was taken.
func (t Tally) AverageMinutesLate() *decimal.Decimal { return ratio(t.minutesLate, t.timed, 1) }

func ratio(part, whole int, places int32) *decimal.Decimal {
	if whole == 0 {
		return nil
	}
	return new(decimal.NewFromInt(int64(part)).DivRound(decimal.NewFromInt(int64(whole)), places))
}

func (r Record) ended() bool { return r.Status.Answered() || r.Status == Missed }

// Streak counts successes in a row.
type Streak struct{ Current, Longest int }

func (s *Streak) add(success bool) {
	if s.Current++; !success {
		s.Current = 0
	}
	s.Longest = max(s.Longest, s.Current)
}

// DayStreak counts days on which every dose that has ended was taken. A day with none is passed over.
func DayStreak(records []Record) (streak Streak) {
	allTaken := map[civil.Date]bool{}
	for _, r := range records {
		if sofar, seen := allTaken[r.Day]; r.ended() {
			allTaken[r.Day] = r.Status == Taken && (sofar || !seen)
		}
	}
	for _, day := range slices.Sorted(maps.Keys(allTaken)) {
		streak.add(allTaken[day])
	}
	return streak
}
