package meds

import (
	"slices"

	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/models/accounts"
	"tend/models/db"
)

// slotKey names a reminder's one dose on a day.
type slotKey struct {
	reminderID int64
	day        civil.Date
}

func (d *Dose) slot() slotKey { return slotKey{*d.ReminderID, d.Day} }

// settled reports whether the patient has been asked for the dose, or its time for that is gone.
func (d *Dose) settled() bool {
	return d.Fired || d.Status != dosing.Scheduled && d.Status != dosing.Cancelled
}

// plannedRows returns the doses that bear on a window, cancelled ones too.
func plannedRows(q *gorm.DB, m *Medication, window dosing.Window) ([]*Dose, error) {
	first, last := window.Days()
	return db.All[Dose](q.Where("medication_id = ? AND day BETWEEN ? AND ? AND origin = ?", m.ID, first, last, OriginPlanned))
}

// wantedDoses returns the unannounced doses that a medication should have in a window, given the rows that it has.
func (m *Medication) wantedDoses(user *accounts.User, window dosing.Window, rows []*Dose) []*Dose {
	if user.Disabled {
		return nil
	}
	var doses []*Dose
	planned := map[slotKey]bool{}
	for _, r := range m.ActiveReminders() {
		known := map[civil.Date]dosing.Slot{}
		for _, d := range rows {
			if *d.ReminderID == r.ID && (d.settled() || d.Status == dosing.Scheduled) {
				known[d.Day], planned[d.slot()] = dosing.Slot{Day: d.Day, At: d.ScheduledFor, Settled: d.settled()}, true
			}
		}
		for _, slot := range r.rule().Plan(window, known) {
			doses = append(doses, m.plannedDose(r, slot.Day, dosing.NewCourse(slot.At, r.FollowUpMinutes, user.Reminders == accounts.SenderExternal)))
		}
	}
	sortByTime(doses)
	allowances := m.allowances(window.Regimen, rows)
	return slices.DeleteFunc(doses, func(d *Dose) bool {
		allowance, fits := allowances[d.Day], true
		if allowance != nil {
			d.Amount, fits = allowance.Grant(d.Amount, d.Cycle, planned[d.slot()])
		}
		return !fits
	})
}

// allowances has an entry for each day that has a settled dose.
func (m *Medication) allowances(regimen dosing.Regimen, rows []*Dose) map[civil.Date]*dosing.Allowance {
	byDay := map[civil.Date]*dosing.Allowance{}
	for _, d := range rows {
		if !d.settled() {
			continue
		}
		if byDay[d.Day] == nil {
			byDay[d.Day] = regimen.Allowance(d.Day)
		}
		byDay[d.Day].Count(d.Amount, d.Cycle, m.reminder(*d.ReminderID).Share)
	}
	return byDay
}

func (m *Medication) plannedDose(r *Reminder, day civil.Date, course dosing.Course) *Dose {
	d := &Dose{UserID: m.UserID, ReminderID: &r.ID, Origin: OriginPlanned, Day: day, Label: r.Label, Course: course}
	d.describe(m)
	d.Amount, d.Cycle = m.Regimen().Portion(day, r.Share)
	return d
}
