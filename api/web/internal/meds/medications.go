package meds

import (
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/models/meds"
)

const daysAhead = 14

// medicationCard is a medication and its coming days.
type medicationCard struct {
	*meds.Medication
	Days     []plannedDay
	DaysLeft *int
}

type plannedDay struct {
	Date  civil.Date
	Total *decimal.Decimal // nil when no amount is stated
	Held  bool
}

func medicationPath(id int64) string { return fmt.Sprint("/medications/", id) }

// Path is the medication's page.
func (m medicationCard) Path() string { return medicationPath(m.ID) }

// Times says when it is taken.
func (m medicationCard) Times() string {
	times := rest.Map(m.ActiveReminders(), func(r *meds.Reminder) string {
		text := civil.Date("2000-01-01").At(r.Clock, time.UTC).Format(kit.ClockLayout)
		if r.Weekdays != civil.EveryDay {
			text += " on " + strings.Join(rest.Map(r.Weekdays.Names(), kit.Humanize), ", ")
		}
		if r.EveryDays > 1 {
			text += fmt.Sprintf(" every %d days", r.EveryDays)
		}
		return text
	})
	if len(times) == 0 {
		return "As needed"
	}
	return strings.Join(times, " · ")
}

func (h handlers) cardsOf(v *kit.Visit, list ...*meds.Medication) ([]medicationCard, error) {
	daysLeft, err := h.store.DaysLeft(v.Ctx, v.User, list)
	return rest.Map(list, func(m *meds.Medication) medicationCard {
		shown, regimen := medicationCard{Medication: m, DaysLeft: daysLeft[m.ID]}, m.Regimen()
		for i := range daysAhead {
			day := v.Today().AddDays(i)
			total, _ := regimen.Total(day)
			shown.Days = append(shown.Days, plannedDay{day, total, regimen.Held(day)})
		}
		return shown
	}), err
}

type medicationsView struct {
	*kit.Visit
	Medicines []medicationCard
}

func (h handlers) showMedications(v *kit.Visit) error {
	list, err := h.store.Medications(v.Ctx, v.User.ID)
	if err != nil {
		return err
	}
	shown, err := h.cardsOf(v, list...)
	if err != nil {
		return err
	}
	return v.Show("medications", medicationsView{v, shown})
}

type medicationView struct {
	*kit.Visit
	Medicine medicationCard
	Never    civil.Date
}

func (h handlers) showMedication(v *kit.Visit, id int64) error {
	m, err := h.store.Medication(v.Ctx, v.User.ID, id)
	if err != nil {
		return err
	}
	shown, err := h.cardsOf(v, m)
	if err != nil {
		return err
	}
	return v.Show("medication", medicationView{v, shown[0], civil.Never})
}
