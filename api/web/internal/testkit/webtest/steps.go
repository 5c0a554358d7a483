package webtest

import (
	"tend/activities"
	"tend/internal/testkit/steps"
	"tend/internal/testkit/testdb"
	"tend/models/messages"
)

// AddMedication adds Iron, with one daily reminder, and returns its page's path.
func (v Visitor) AddMedication(clock string) string {
	return v.Send("/medications/new", "name", "Iron", "dose", "10", "unit", "mg", "notes", "A private note", "reminders[0].time", clock, "reminders[0].label", "daily").Want(200).Path
}

// TakeDoseSteps does what a person's Dose workflows would do at the given time.
func (v Visitor) TakeDoseSteps(time string, channels ...messages.Channel) []*messages.Attempt {
	v.Clock.Set(testdb.Time(time))
	return v.DB.TakeDoseSteps(channels, v.ID)
}

// SyncCalendar does what a calendar's workflow would do.
func (r *Rig) SyncCalendar(id string) {
	set := activities.New(activities.Config{Stores: r.DB.Domains, Log: r.config.Log, Calendars: r.config.Calendars})
	steps.Calendar(r.T, set.Calendars, id)
}
