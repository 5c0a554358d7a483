package web

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/models"
)

// spareReminders is how many empty rows the form offers.
const spareReminders = 4

type medicationForm struct {
	*visit
	Medication *models.Medication // empty for a new one
	Dose       string
	Reminders  []reminderRow
	Weekdays   []Option
}

// reminderRow is a reminder as its fields hold it.
type reminderRow struct {
	Prefix                                              string
	ID, Label, Time, FollowUp, EveryDays, Anchor, Share string
	Weekdays                                            []string
	Open                                                bool
}

func reminderPrefix(row int) string { return fmt.Sprintf("reminders[%d].", row) }

func reminderRowOf(r *models.Reminder) reminderRow {
	row := reminderRow{
		ID: fmt.Sprint(r.ID), Label: r.Label, Time: r.Clock.String(), FollowUp: strconv.Itoa(r.FollowUpMinutes),
		Anchor: string(r.Anchor), Share: string(r.Share), Open: true,
	}
	if r.Clock%60 == 0 {
		row.Time = row.Time[:len("08:00")]
	}
	if r.EveryDays > 1 {
		row.EveryDays = strconv.Itoa(r.EveryDays)
	}
	if r.Weekdays != civil.EveryDay {
		row.Weekdays = r.Weekdays.Names()
	}
	return row
}

func editMedication(v *visit) error {
	page := medicationForm{visit: v, Medication: &models.Medication{}}
	if v.c.Param("id") != "" {
		id, err := rest.PathID(v.c, "id", "Medication")
		if err != nil {
			return err
		}
		if page.Medication, err = v.Store.Medication(v.ctx, v.User.ID, id); err != nil {
			return err
		}
		page.Dose = page.Medication.Dose.String()
	}
	page.Reminders = append(rest.Map(page.Medication.ActiveReminders(), reminderRowOf), make([]reminderRow, spareReminders)...)
	for i := range page.Reminders {
		row := &page.Reminders[i]
		row.Prefix = reminderPrefix(i)
		row.Open = row.Open || i == 0 || v.text(row.Prefix+"time")+v.text(row.Prefix+"label") != ""
	}
	page.Weekdays = rest.Map(civil.EveryDay.Names(), func(name string) Option { return Option{name, words(name)} })
	return v.show("medication_form", page)
}

// readReminders also moves the filled rows to the top of the form, so that they have the numbers that errors use.
func (v *visit) readReminders(checks *fault.Checks) []models.ReminderInput {
	reminders := []models.ReminderInput{}
	for row := 0; v.typed.Has(reminderPrefix(row) + "time"); row++ {
		from, to := reminderPrefix(row), reminderPrefix(len(reminders))
		if v.text(from+"time")+v.text(from+"label") == "" {
			continue
		}
		for name := range strings.FieldsSeq("id label time followUpMinutes weekdays everyDays startDate share") {
			v.typed[from+name], v.typed[to+name] = v.typed[to+name], v.typed[from+name]
		}
		in := models.ReminderInput{
			Label: cmp.Or(v.text(to+"label"), v.text(to+"time")), Time: v.text(to + "time"), Weekdays: v.typed[to+"weekdays"], StartDate: v.text(to + "startDate"),
			FollowUpMinutes: v.whole(checks, to+"followUpMinutes"), EveryDays: v.whole(checks, to+"everyDays"), Share: models.Numeral(v.text(to + "share")),
		}
		if id := v.whole(checks, to+"id"); id != nil {
			in.ID = new(int64(*id))
		}
		reminders = append(reminders, in)
	}
	return reminders
}

func saveMedication(v *visit) error {
	var checks fault.Checks
	in := models.MedicationInput{
		Name: new(v.text("name")), Dose: new(models.Numeral(v.text("dose"))), Unit: new(v.text("unit")), Notes: new(v.text("notes")),
		StartDate: models.Clearable{Given: true, Value: v.text("startDate")}, EndDate: models.Clearable{Given: true, Value: v.text("endDate")},
		Stock: (*models.Numeral)(v.given("stock")), Reminders: new(v.readReminders(&checks)),
	}
	if err := cmp.Or(checks.Err(), v.plainAmounts("dose", "stock")); err != nil {
		return err
	}
	if v.c.Param("id") != "" {
		return withID("Medication", func(v *visit, id int64) error {
			_, err := v.Store.UpdateMedication(v.ctx, v.User.ID, id, in)
			return v.done(err, medicationPath(id), "Your changes are saved.")
		})(v)
	}
	others, err := v.Store.Medications(v.ctx, v.User.ID)
	if err != nil {
		return err
	}
	made, err := v.Store.CreateMedication(v.ctx, v.User.ID, in)
	if err != nil {
		return err
	}
	// It is not refused, as one medicine may be taken in two strengths.
	if slices.ContainsFunc(others, func(m *models.Medication) bool { return strings.EqualFold(m.Name, made.Name) }) {
		return v.done(nil, "/medications", "You now have "+made.Name+" more than once, and each will remind you. If it is the same medicine, stop one.")
	}
	return v.done(nil, medicationPath(made.ID), made.Name+" is added. If its amount changes from day to day, give it a pattern below.")
}
