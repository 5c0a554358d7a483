package ics

import "time"

// window holds the dates being read twice: as instants, and as the reader's
// wall times, against which all-day events are compared.
type window struct {
	from, to         int64
	fromWall, toWall wall
}

// Occurrences stay within the years that RFC 3339 and databases can write.
var lastInstant = int64(wallOf(9999, time.December, 31))

func newWindow(options Options) window {
	from, to := options.From.Unix(), min(options.To.Unix(), lastInstant)
	return window{from, to, wallAt(from, options.Zone), wallAt(to, options.Zone)}
}

// overlaps counts an event of no length if it starts inside the window.
func (w window) overlaps(start, end int64, allDay bool) bool {
	from, to := w.from, w.to
	if allDay {
		from, to = int64(w.fromWall), int64(w.toWall)
	}
	return start < to && (end > from || start >= from)
}

// reach returns wall times, on the clock of start, between which an occurrence
// of this length must begin if it is to overlap the window.
func (w window) reach(start stamp, l length) (first, last wall) {
	const clockChange = 3 * hour
	first, last = w.fromWall, w.toWall
	if start.kind != date {
		first, last = wallAt(w.from, start.zone), wallAt(w.to, start.zone)
	}
	return first - wall(max(0, l.total())) - clockChange, last - wall(min(0, l.total())) + clockChange
}
