package api

import (
	"cmp"

	"tend/activities"
)

// This file keeps the names of release 2026-12 working.

// CalendarServices returns Calendars, or else what does the work of Family.
func (c Config) CalendarServices() *activities.CalendarServices {
	return cmp.Or(c.Calendars, activities.ServicesOf(c.Family))
}
