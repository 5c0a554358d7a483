package meds

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/input"
)

const (
	maxReminders   = 48
	maxLabelLength = 100
	maxNoteLength  = 2000
)

// MedicationInput creates or changes a medication. A nil field stays as it is.
type MedicationInput struct {
	Name              *string          `json:"name"`
	Dose              *input.Numeral   `json:"dose"`
	Unit              *string          `json:"unit"`
	Notes             *string          `json:"notes"`
	Reminders         *[]ReminderInput `json:"reminders"`
	StartDate         input.Clearable  `json:"startDate"`
	EndDate           input.Clearable  `json:"endDate"`
	Stock             *input.Numeral   `json:"stock"`
	RefillWarningDays *int             `json:"refillWarningDays"`
}

// ReminderInput is one whole reminder.
type ReminderInput struct {
	ID              *int64        `json:"id"`
	Label           string        `json:"label"`
	Time            string        `json:"time"`
	FollowUpMinutes *int          `json:"followUpMinutes"`
	Weekdays        []string      `json:"weekdays"`
	EveryDays       *int          `json:"everyDays"`
	StartDate       string        `json:"startDate"`
	Share           input.Numeral `json:"share"`
}

func (in MedicationInput) apply(m *Medication, today civil.Date) error {
	var c fault.Checks
	creating := m.ID == 0
	if v, ok := input.Given(in.Name, creating); ok {
		m.Name = c.Required("name", v, input.MaxName)
	}
	if v, ok := input.Given(in.Dose, creating); ok {
		m.Dose = fault.Parse(&c, "dose", string(v), dosing.ParseAmount)
	}
	if v, ok := input.Given(in.Unit, creating); ok {
		m.Unit = c.Required("unit", v, 50)
	}
	if in.Notes != nil {
		m.Notes = c.Text("notes", *in.Notes, maxNoteLength)
	}
	m.StartDate, m.EndDate = in.StartDate.Date(&c, "startDate", m.StartDate), in.EndDate.Date(&c, "endDate", m.EndDate)
	if m.EndDate != "" && m.EndDate < m.StartDate {
		c.Fail("endDate", "must not be before the start")
	}
	if in.Stock != nil {
		m.setStock(fault.Parse(&c, "stock", string(*in.Stock), dosing.ParseStock))
	}
	if in.RefillWarningDays != nil {
		m.RefillWarningDays = c.Between("refillWarningDays", *in.RefillWarningDays, 0, 365)
	}
	if in.Reminders != nil {
		m.Reminders = mergeReminders(m.Reminders, readReminders(&c, *in.Reminders, m.Reminders))
	}
	if c.Err() == nil {
		m.checkReminders(&c, today)
		m.checkAmounts(&c, today)
	}
	return c.Err()
}

func (m *Medication) checkReminders(c *fault.Checks, today civil.Date) {
	active := m.ActiveReminders()
	for i, r := range active {
		if r.EveryDays > 1 && r.Anchor == "" {
			r.Anchor = cmp.Or(m.StartDate, today)
		}
		if slices.ContainsFunc(active[:i], func(other *Reminder) bool { return r.rule().Clashes(other.rule()) }) {
			c.Fail(fmt.Sprintf("reminders[%d].time", i), "repeats an earlier reminder, which would ask for the dose twice")
		}
	}
}

// checkAmounts holds a new name, unit, dose or list of reminders to the rules for what is still to be taken.
func (m *Medication) checkAmounts(c *fault.Checks, today civil.Date) {
	regimen := m.Regimen()
	if !dosing.WithinLimit(m.Name, m.Unit, regimen.LargestPlainDay()) {
		c.Say("dose", dosing.OverLimit+" a day")
	}
	coming := slices.DeleteFunc(regimen.Patterns, func(p dosing.Pattern) bool { return p.EndDate < today })
	if slices.ContainsFunc(coming, func(p dosing.Pattern) bool {
		return !dosing.WithinLimit(m.Name, m.Unit, slices.MaxFunc(p.Amounts(), decimal.Decimal.Cmp))
	}) {
		c.Say("name", dosing.OverLimit+", and a pattern of this medication has more")
	}
	if len(coming) > 0 && !regimen.SharesAddUp() {
		c.Say("reminders", dosing.SharesNeeded)
	}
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
	if r.EveryDays = 1; in.EveryDays != nil {
		r.EveryDays = c.Between(field+"everyDays", *in.EveryDays, 1, 365)
	}
	if in.StartDate != "" && r.EveryDays > 1 {
		r.Anchor = fault.Parse(c, field+"startDate", in.StartDate, civil.ParseDate)
	}
	if in.Share != "" {
		r.Share = fault.Parse(c, field+"share", string(in.Share), dosing.ParseShare)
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
				if want.EveryDays > 1 { // an edit must not shift the days
					want.Anchor = cmp.Or(want.Anchor, left[i].Anchor)
				}
				left = slices.Delete(left, i, i+1)
			}
		}
	}
	for _, r := range left {
		r.Removed = true
	}
	return append(wanted, left...)
}
