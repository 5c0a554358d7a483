package slack

import (
	"cmp"

	"tend/activities"
)

// This file keeps the names of release 2026-12 working.

func (b *Bot) calendars() *activities.CalendarServices {
	return cmp.Or(b.Calendars, activities.ServicesOf(b.Family))
}
