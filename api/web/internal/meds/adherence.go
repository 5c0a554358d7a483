package meds

import (
	"slices"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/models/accounts"
)

const monthLayout = "2006-01"

type adherenceView struct {
	*kit.Visit
	Patient        *accounts.User
	First          civil.Date
	Previous, Next string
	Weeks          [][]adherenceDay
	Tallies        []tally
	Streak         dosing.Streak
	Taken, Ended   int
	// Exceptions are what a doctor asks about: doses that were missed, skipped or extra.
	Exceptions []doseRow
}

// adherenceDay has no date outside the month.
type adherenceDay struct {
	Date         civil.Date
	Doses        []doseRow
	Taken, Ended int // of its scheduled doses
}

// Outcome is "all", "some" or "none", or empty if no dose has ended.
func (d adherenceDay) Outcome() string {
	switch {
	case d.Ended == 0:
		return ""
	case d.Taken == d.Ended:
		return "all"
	case d.Taken == 0:
		return "none"
	default:
		return "some"
	}
}

type tally struct{ dosing.Tally }

// Percent is the API's adherence rate.
func (t tally) Percent() string {
	if t.Rate() == nil {
		return "–"
	}
	return t.Rate().Shift(2).String() + "%"
}

func (h handlers) showOwnAdherence(v *kit.Visit) error { return h.showAdherence(v, v.User) }

func (h handlers) showPatientsAdherence(v *kit.Visit, id int64) error {
	patient, err := h.store.PatientOf(v.Ctx, v.User, id)
	if err != nil {
		return err
	}
	return h.showAdherence(v, patient)
}

func (h handlers) showAdherence(v *kit.Visit, patient *accounts.User) error {
	month, err := time.Parse(monthLayout, v.Gin.DefaultQuery("month", kit.FormatDate(monthLayout, h.store.Today(patient))))
	if err != nil || month.Year() < 1970 || month.Year() > 9000 {
		return fault.OnField(fault.Invalid, "month", "must be a year and a month, such as 2026-05")
	}
	first, last := civil.DateOf(month, time.UTC), civil.DateOf(month.AddDate(0, 1, -1), time.UTC)
	view := adherenceView{Visit: v, Patient: patient, First: first, Previous: kit.FormatDate(monthLayout, first.AddDays(-1)), Next: kit.FormatDate(monthLayout, last.AddDays(1))}
	tallies, streak, err := h.store.Adherence(v.Ctx, patient.ID, first, last)
	if err != nil {
		return err
	}
	for _, t := range tallies {
		view.Tallies = append(view.Tallies, tally{t})
	}
	doses, err := h.store.Doses(v.Ctx, patient.ID, first, last)
	if err != nil {
		return err
	}
	view.Streak = streak
	view.fillWeeks(doseRows(doses, patient.Zone()), last)
	return v.Show("adherence", view)
}

// fillWeeks puts the doses that have ended on their days, in weeks from Monday.
func (p *adherenceView) fillWeeks(doses []doseRow, last civil.Date) {
	start := mondayOf(p.First)
	days := make([]adherenceDay, mondayOf(last).DaysSince(start)+7)
	for day := p.First; day <= last; day = day.AddDays(1) {
		days[day.DaysSince(start)].Date = day
	}
	for _, dose := range doses {
		if !dose.Status.Answered() && dose.Status != dosing.Missed {
			continue
		}
		day := &days[dose.Day.DaysSince(start)]
		day.Doses = append(day.Doses, dose)
		if !dose.Extra {
			day.Ended++
			p.Ended++
		}
		if dose.Status == dosing.Taken && !dose.Extra {
			day.Taken++
			p.Taken++
		} else {
			p.Exceptions = append(p.Exceptions, dose)
		}
	}
	p.Weeks = slices.Collect(slices.Chunk(days, 7))
}

func mondayOf(day civil.Date) civil.Date { return day.AddDays(-(int(day.Weekday()) + 6) % 7) }
