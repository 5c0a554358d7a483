package ics

import (
	"slices"
	"time"
)

// fillFromStart takes what a rule leaves unsaid from the series' start.
func (r *rule) fillFromStart() {
	start := r.start.time()
	if r.frequency < monthly {
		// "The second Monday" has no meaning within a week.
		for i, weekday := range r.weekdays {
			r.weekdays[i] = modulo(weekday, 7)
		}
		slices.Sort(r.weekdays)
	}
	if len(r.yearDays)+len(r.monthDays)+len(r.weekdays) == 0 {
		switch {
		case r.frequency == weekly || r.frequency == yearly && len(r.weeks) > 0:
			r.weekdays = []int{nthWeekday(0, start.Weekday())}
		case r.frequency == yearly && len(r.months) == 0:
			r.months, r.monthDays = []int{int(start.Month())}, []int{start.Day()}
		case r.frequency >= monthly:
			r.monthDays = []int{start.Day()}
		}
	}
	if len(r.hours) == 0 && r.frequency > hourly {
		r.hours = []int{start.Hour()}
	}
	if len(r.minutes) == 0 && r.frequency > minutely {
		r.minutes = []int{start.Minute()}
	}
	if len(r.seconds) == 0 && r.frequency > secondly {
		r.seconds = []int{start.Second()}
	}
}

// periodOf numbers the year, month, week or day that holds w. A rule that
// repeats within a day is walked a day at a time.
func (r *rule) periodOf(w wall) int {
	switch t := w.time(); r.frequency {
	case yearly:
		if len(r.weeks) > 0 {
			return r.weekYear(w)
		}
		return t.Year()
	case monthly:
		return t.Year()*12 + int(t.Month()) - 1
	case weekly:
		return int((r.weekOf(w) - r.weekOf(0)) / (7 * day))
	}
	return int(w.midnight() / day)
}

// periodStart is the inverse of periodOf.
func (r *rule) periodStart(period int) wall {
	switch r.frequency {
	case yearly:
		if len(r.weeks) > 0 {
			return r.firstWeek(period)
		}
		return wallOf(period, time.January, 1)
	case monthly:
		return wallOf(0, time.Month(period+1), 1)
	case weekly:
		return r.weekOf(0) + wall(period)*7*day
	}
	return wall(period) * day
}

func (r *rule) weekOf(w wall) wall {
	return w.midnight() - wall(modulo(w.time().Weekday()-r.weekStart, 7))*day
}

// A week belongs to the year that holds at least four of its days.
func (r *rule) weekYear(w wall) int     { return (r.weekOf(w) + 3*day).time().Year() }
func (r *rule) firstWeek(year int) wall { return r.weekOf(wallOf(year, time.January, 4)) }

func (r *rule) allowsDay(midnight wall) bool {
	t := midnight.time()
	if len(r.months) > 0 && !has(r.months, int(t.Month())) {
		return false
	}
	if len(r.monthDays) > 0 && !hasPlace(r.monthDays, t.Day(), daysInMonth(t)) ||
		len(r.yearDays) > 0 && !hasPlace(r.yearDays, t.YearDay(), daysInYear(t)) ||
		len(r.weekdays) > 0 && !r.allowsWeekday(t) {
		return false
	}
	if len(r.weeks) == 0 {
		return true
	}
	year := r.weekYear(midnight)
	first := r.firstWeek(year)
	return hasPlace(r.weeks, int((midnight-first)/(7*day))+1, int((r.firstWeek(year+1)-first)/(7*day)))
}

func (r *rule) allowsWeekday(t time.Time) bool {
	weekday := t.Weekday()
	if every := has(r.weekdays, nthWeekday(0, weekday)); every || r.frequency < monthly {
		return every
	}
	place, total := t.Day(), daysInMonth(t)
	if r.frequency == yearly && len(r.months) == 0 {
		place, total = t.YearDay(), daysInYear(t)
	}
	return has(r.weekdays, nthWeekday((place-1)/7+1, weekday)) || has(r.weekdays, nthWeekday(-(total-place)/7-1, weekday))
}

func daysInMonth(t time.Time) int {
	year, month, _ := t.Date()
	if month == time.February {
		return daysInYear(t) - 337
	}
	return int((wallOf(year, month+1, 1) - wallOf(year, month, 1)) / day)
}

func daysInYear(t time.Time) int {
	if year := t.Year(); year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 366
	}
	return 365
}

func has(sorted []int, n int) bool {
	_, found := slices.BinarySearch(sorted, n)
	return found
}

// hasPlace looks for the nth of total, counted from either end.
func hasPlace(sorted []int, n, total int) bool { return has(sorted, n) || has(sorted, n-total-1) }
