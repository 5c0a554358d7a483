package ics

import (
	"iter"
	"slices"
)

// between yields the rule's starts from first through last, in order. It ends
// early if the budget runs out, which the caller must check.
func (r *rule) between(first, last wall, work *budget) iter.Seq[wall] {
	return func(yield func(wall) bool) {
		w := walk{rule: r, first: max(first, r.start), last: min(last, r.until), left: r.count, work: work, yield: yield}
		if w.first <= w.last && !work.exhausted() {
			w.run()
		}
	}
}

type walk struct {
	*rule
	first, last wall
	left        int // of COUNT
	work        *budget
	yield       func(wall) bool
}

func (w *walk) run() {
	times := newTimetable(w.rule, w.work)
	if len(times.offsets) == 0 {
		return
	}
	stride := w.interval
	if w.frequency < daily {
		stride = 1
	}
	period, lastPeriod := w.periodOf(w.start), w.periodOf(w.last)
	if w.count == 0 {
		// With nothing to count, the past need not be walked.
		period += (w.periodOf(w.first) - period) / stride * stride
	}
	var days []wall
	for ; period <= lastPeriod; period += stride {
		from, to := w.periodStart(period), w.periodStart(period+1)
		if !w.work.spend(int((to-from)/day) + 1) {
			return
		}
		days = days[:0]
		for midnight := from; midnight < to; midnight += day {
			if w.allowsDay(midnight) {
				days = append(days, midnight)
			}
		}
		if len(days) > 0 && !w.visitPeriod(days, times.on(days[0])) {
			return
		}
	}
}

func (w *walk) visitPeriod(days, times []wall) (goOn bool) {
	if len(w.positions) > 0 && w.frequency >= daily {
		w.work.spend(len(w.positions))
		for _, i := range w.choose(len(days) * len(times)) {
			if !w.visitDay(days[i/len(times)], times[i%len(times):][:1]) {
				return false
			}
		}
		return true
	}
	for _, midnight := range days {
		if !w.visitDay(midnight, times) {
			return false
		}
	}
	return true
}

// visitDay counts the starts before the window without visiting each.
func (w *walk) visitDay(midnight wall, times []wall) (goOn bool) {
	begun, _ := slices.BinarySearch(times, w.start-midnight)
	wanted, _ := slices.BinarySearch(times, w.first-midnight)
	w.left -= wanted - begun
	for _, clock := range times[wanted:] {
		if w.countedOut() || midnight+clock > w.last || !w.work.spend(stepsPerStart) || !w.yield(midnight+clock) {
			return false
		}
		w.left--
	}
	return !w.countedOut()
}

func (w *walk) countedOut() bool { return w.count > 0 && w.left <= 0 }
