package ics

import "slices"

// timetable gives the times of day at which a rule fires.
type timetable struct {
	rule    *rule
	work    *budget
	unit    wall   // a second, minute, hour or day
	offsets []wall // within a unit
	// A day's times depend only on its first unit's. There are at most 86,400
	// over all such days, however long the series runs.
	byFirst map[wall][]wall
}

func newTimetable(r *rule, work *budget) *timetable {
	t := &timetable{rule: r, work: work, unit: day, offsets: []wall{0}}
	for _, level := range []struct {
		frequency frequency
		unit      wall
		values    []int
	}{{hourly, hour, r.hours}, {minutely, minute, r.minutes}, {secondly, 1, r.seconds}} {
		if r.frequency <= level.frequency {
			t.unit = level.unit
			continue
		}
		finer := make([]wall, 0, len(t.offsets)*len(level.values))
		for _, offset := range t.offsets {
			for _, value := range level.values {
				finer = append(finer, offset+wall(value)*level.unit)
			}
		}
		t.offsets = finer
	}
	work.spend(len(t.offsets) + len(r.positions))
	if r.frequency < daily {
		t.byFirst = map[wall][]wall{}
		if len(r.positions) > 0 {
			var chosen []wall
			for _, i := range r.choose(len(t.offsets)) {
				chosen = append(chosen, t.offsets[i])
			}
			t.offsets = chosen
		}
	}
	return t
}

func (t *timetable) on(midnight wall) []wall {
	r := t.rule
	if r.frequency >= daily {
		return t.offsets
	}
	step := t.unit * wall(r.interval)
	first := modulo(r.start-modulo(r.start, t.unit)-midnight, step)
	times, known := t.byFirst[first]
	if known || first >= day {
		return times
	}
	allows := func(values []int, n wall) bool { return len(values) == 0 || has(values, int(n)) }
	for clock := first; clock < day; clock += step {
		if allows(r.hours, clock/hour) &&
			(r.frequency > minutely || allows(r.minutes, clock/minute%60)) &&
			(r.frequency > secondly || allows(r.seconds, clock%60)) {
			for _, offset := range t.offsets {
				times = append(times, clock+offset)
			}
		}
	}
	t.work.spend(int(day/step) + len(times) + stepsPerStart)
	t.byFirst[first] = times
	return times
}

// choose returns the indexes that BYSETPOS picks from a set of this size, in order.
func (r *rule) choose(size int) (indexes []int) {
	for _, position := range r.positions {
		if position > 0 && position <= size {
			indexes = append(indexes, position-1)
		} else if position < 0 && -position <= size {
			indexes = append(indexes, size+position)
		}
	}
	slices.Sort(indexes)
	return slices.Compact(indexes)
}
