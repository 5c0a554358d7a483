package web

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/models"
)

const daysAhead = 14

// medicine is a medication and its coming days.
type medicine struct {
	*models.Medication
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
func (m medicine) Path() string { return medicationPath(m.ID) }

// Times says when it is taken.
func (m medicine) Times() string {
	times := rest.Map(m.ActiveReminders(), func(r *models.Reminder) string {
		text := civil.Date("2000-01-01").At(r.Clock, time.UTC).Format(clockLayout)
		if r.Weekdays != civil.EveryDay {
			text += " on " + strings.Join(rest.Map(r.Weekdays.Names(), words), ", ")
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

func (v *visit) medicines(list ...*models.Medication) ([]medicine, error) {
	daysLeft, err := v.Store.DaysLeft(v.ctx, v.User, list)
	return rest.Map(list, func(m *models.Medication) medicine {
		shown, regimen := medicine{Medication: m, DaysLeft: daysLeft[m.ID]}, m.Regimen()
		for i := range daysAhead {
			day := v.Today().AddDays(i)
			total, _ := regimen.Total(day)
			shown.Days = append(shown.Days, plannedDay{day, total, regimen.Held(day)})
		}
		return shown
	}), err
}

type medicationsPage struct {
	*visit
	Medicines []medicine
}

func medications(v *visit) error {
	list, err := v.Store.Medications(v.ctx, v.User.ID)
	if err != nil {
		return err
	}
	shown, err := v.medicines(list...)
	if err != nil {
		return err
	}
	return v.show("medications", medicationsPage{v, shown})
}

type medicationPage struct {
	*visit
	Medicine medicine
	Never    civil.Date
}

var medication = withID("Medication", func(v *visit, id int64) error {
	m, err := v.Store.Medication(v.ctx, v.User.ID, id)
	if err != nil {
		return err
	}
	shown, err := v.medicines(m)
	if err != nil {
		return err
	}
	return v.show("medication", medicationPage{v, shown[0], civil.Never})
})

// "2,5" is one amount to some people and two to others, and "1.000" is one or a thousand. A wrong guess is a wrong dose.
var (
	decimalComma = regexp.MustCompile(`,\d|^\d+, \d+$`)
	thousands    = regexp.MustCompile(`(^|\s)[1-9]\d{0,2}\.\d\d0($|[\s,])`)
)

// plainAmounts refuses those of the fields that could be read in two ways.
func (v *visit) plainAmounts(fields ...string) error {
	for _, field := range fields {
		if thousands.MatchString(v.text(field)) {
			return fault.OnField(fault.Invalid, field, "could be read in two ways: write 1500 or 1.5, not 1.500")
		}
	}
	return nil
}

var addPattern = withID("Medication", func(v *visit, id int64) error {
	var amounts []models.Numeral
	sequence := v.text("patternSequence")
	if decimalComma.MatchString(sequence) || thousands.MatchString(sequence) {
		return fault.OnField(fault.Invalid, "patternSequence", "must have spaces between days, a point for decimals, and nothing between thousands: 4 2.5 1000")
	}
	for word := range strings.FieldsSeq(sequence) {
		amounts = append(amounts, models.Numeral(strings.TrimSuffix(word, ",")))
	}
	in := models.PatternInput{Sequence: &amounts, StartDate: v.text("startDate"), EndDate: v.text("endDate")}
	_, err := v.Store.CreatePattern(v.ctx, v.User.ID, id, in)
	return v.done(err, medicationPath(id), "The pattern is saved. Check the coming days against your prescription.")
})

var endPattern = withID("Medication", func(v *visit, id int64) error {
	pattern, err := rest.PathID(v.c, "part", "Pattern")
	if err != nil {
		return err
	}
	if v.text("void") != "" {
		return v.done(v.Store.VoidPattern(v.ctx, v.User.ID, id, pattern), medicationPath(id), "The pattern is removed. Check the coming days.")
	}
	return v.done(v.Store.ClosePattern(v.ctx, v.User.ID, id, pattern, ""), medicationPath(id), "The pattern is ended. Check the coming days.")
})

var addHold = withID("Medication", func(v *visit, id int64) error {
	_, err := v.Store.CreateHold(v.ctx, v.User.ID, id, models.HoldInput{StartDate: v.text("startDate"), EndDate: v.text("endDate"), Reason: v.text("reason")})
	return v.done(err, medicationPath(id), "Those days are on hold.")
})

var removeHold = withID("Medication", func(v *visit, id int64) error {
	hold, err := rest.PathID(v.c, "part", "Hold")
	if err != nil {
		return err
	}
	return v.done(v.Store.RemoveHold(v.ctx, v.User.ID, id, hold), medicationPath(id), "The hold is lifted.")
})

var refill = withID("Medication", func(v *visit, id int64) error {
	if err := v.plainAmounts("amount"); err != nil {
		return err
	}
	_, err := v.Store.Refill(v.ctx, v.User.ID, id, models.RefillInput{Amount: models.Numeral(v.text("amount"))})
	return v.done(err, medicationPath(id), "The refill is counted.")
})

var takeExtra = withID("Medication", func(v *visit, id int64) error {
	if err := v.plainAmounts("amount"); err != nil {
		return err
	}
	_, err := v.Store.TakeExtraDose(v.ctx, v.User.ID, id, models.ExtraDoseInput{Amount: models.Numeral(v.text("amount")), Notes: v.text("notes")})
	return v.done(err, "/today", "The dose is recorded.")
})

var stopMedication = withID("Medication", func(v *visit, id int64) error {
	if err := v.confirmed(); err != nil {
		return err
	}
	return v.done(v.Store.RemoveMedication(v.ctx, v.User.ID, id), "/medications", "Its reminders have stopped. Its history stays.")
})
