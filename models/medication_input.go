package models

import (
	"fmt"
	"slices"
	"strings"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
)

const (
	maxReminders   = 48
	maxNameLength  = 200
	maxLabelLength = 100
	maxNoteLength  = 2000
)

// MedicationInput creates or changes a medication. A nil field stays as it is.
type MedicationInput struct {
	Name      *string          `json:"name"`
	Dose      *Numeral         `json:"dose"`
	Unit      *string          `json:"unit"`
	Notes     *string          `json:"notes"`
	Reminders *[]ReminderInput `json:"reminders"`
}

// ReminderInput is one whole reminder.
type ReminderInput struct {
	ID              *int64   `json:"id"`
	Label           string   `json:"label"`
	Time            string   `json:"time"`
	FollowUpMinutes *int     `json:"followUpMinutes"`
	Weekdays        []string `json:"weekdays"`
}

func (in MedicationInput) apply(m *Medication, creating bool) error {
	var c fault.Checks
	if v, ok := given(in.Name, creating); ok {
		m.Name = c.Required("name", v, maxNameLength)
	}
	if v, ok := given(in.Dose, creating); ok {
		m.Dose = fault.Parse(&c, "dose", string(v), dosing.ParseAmount)
	}
	if v, ok := given(in.Unit, creating); ok {
		m.Unit = c.Required("unit", v, 50)
	}
	if in.Notes != nil {
		m.Notes = c.Text("notes", *in.Notes, maxNoteLength)
	}
	if in.Reminders != nil {
		m.Reminders = mergeReminders(m.Reminders, readReminders(&c, *in.Reminders, m.Reminders))
	}
	return c.Err()
}

func readReminders(c *fault.Checks, inputs []ReminderInput, known []*Reminder) []*Reminder {
	if len(inputs) > maxReminders {
		c.Fail("reminders", "must have at most %d entries", maxReminders)
		return nil
	}
	var read []*Reminder
	for i, in := range inputs {
		field := fmt.Sprintf("reminders[%d].", i)
		r := in.read(c, field)
		r.Position = i
		if in.ID != nil && len(known) > 0 { // on a new medication, an ID is left over from a copy
			r.ID = *in.ID
			same := func(other *Reminder) bool { return other.ID == r.ID }
			if !slices.ContainsFunc(known, same) || slices.ContainsFunc(read, same) {
				c.Fail(field+"id", "must be one of this medication's reminders, listed once")
			}
		}
		if c.Err() == nil && slices.ContainsFunc(read, func(other *Reminder) bool { return other.Clock == r.Clock && other.Weekdays&r.Weekdays != 0 }) {
			c.Fail(field+"time", "repeats an earlier reminder, which would ask for the dose twice")
		}
		read = append(read, r)
	}
	return read
}

func (in ReminderInput) read(c *fault.Checks, field string) *Reminder {
	r := &Reminder{
		Label:           c.Required(field+"label", in.Label, maxLabelLength),
		Clock:           fault.Parse(c, field+"time", in.Time, civil.ParseClock),
		FollowUpMinutes: dosing.DefaultFollowUpMinutes,
	}
	if in.FollowUpMinutes != nil {
		r.FollowUpMinutes = c.Between(field+"followUpMinutes", *in.FollowUpMinutes, 1, dosing.MaxFollowUpMinutes)
	}
	if len(in.Weekdays) == 0 {
		r.Weekdays = civil.EveryDay
	}
	for i, day := range in.Weekdays {
		r.Weekdays |= fault.Parse(c, fmt.Sprintf("%sweekdays[%d]", field, i), day, civil.ParseWeekday)
	}
	return r
}

// mergeReminders gives each wanted reminder the ID of the known one it most
// resembles, and marks the other known ones removed. A reminder has one dose a
// day, so keeping its ID is what stops an edit from asking for today's dose again.
func mergeReminders(known, wanted []*Reminder) []*Reminder {
	sameLabel := func(a, b *Reminder) bool { return strings.EqualFold(a.Label, b.Label) }
	resemblances := []func(want, have *Reminder) bool{
		func(w, h *Reminder) bool { return w.ID == h.ID },
		func(w, h *Reminder) bool { return !h.Removed && sameLabel(w, h) && w.rule() == h.rule() },
		func(w, h *Reminder) bool { return !h.Removed && sameLabel(w, h) },
		func(w, h *Reminder) bool { return !h.Removed && w.Clock == h.Clock },
		sameLabel,
		func(w, h *Reminder) bool { return !h.Removed && w.Position == h.Position },
	}
	left, matched := slices.Clone(known), map[*Reminder]bool{}
	for _, resembles := range resemblances {
		for _, want := range wanted {
			i := slices.IndexFunc(left, func(have *Reminder) bool { return resembles(want, have) })
			if i >= 0 && !matched[want] {
				want.ID, matched[want] = left[i].ID, true
				left = slices.Delete(left, i, i+1)
			}
		}
	}
	for _, r := range left {
		r.Removed = true
	}
	return append(wanted, left...)
}
