package meds

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/meds"
)

// spareReminders is how many empty rows the form offers.
const spareReminders = 4

type medicationFormView struct {
	*kit.Visit
	Medication *meds.Medication // empty for a new one
	Dose       string
	Reminders  []reminderRow
	Weekdays   []kit.Option
}

// reminderRow is a reminder as its fields hold it.
type reminderRow struct {
	Prefix                                              string
	ID, Label, Time, FollowUp, EveryDays, Anchor, Share string
	Weekdays                                            []string
	Open                                                bool
}

func reminderPrefix(row int) string { return fmt.Sprintf("reminders[%d].", row) }

func reminderRowOf(r *meds.Reminder) reminderRow {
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

func (h handlers) showMedicationForm(v *kit.Visit) error {
	view := medicationFormView{Visit: v, Medication: &meds.Medication{}}
	if v.Param("id") != "" {
		id, err := rest.PathID(v.Gin, "id", "Medication")
		if err != nil {
			return err
		}
		if view.Medication, err = h.store.Medication(v.Ctx, v.User.ID, id); err != nil {
			return err
		}
		view.Dose = view.Medication.Dose.String()
	}
	view.Reminders = append(rest.Map(view.Medication.ActiveReminders(), reminderRowOf), make([]reminderRow, spareReminders)...)
	for i := range view.Reminders {
		row := &view.Reminders[i]
		row.Prefix = reminderPrefix(i)
		row.Open = row.Open || i == 0 || v.Text(row.Prefix+"time")+v.Text(row.Prefix+"label") != ""
	}
	view.Weekdays = rest.Map(civil.EveryDay.Names(), func(name string) kit.Option { return kit.Option{Value: name, Label: kit.Humanize(name)} })
	return v.Show("medication_form", view)
}

// readReminders also moves the filled rows to the top of the form, so that they have the numbers that errors use.
func readReminders(v *kit.Visit, checks *fault.Checks) []meds.ReminderInput {
	reminders := []meds.ReminderInput{}
	for row := 0; v.Typed.Has(reminderPrefix(row) + "time"); row++ {
		from, to := reminderPrefix(row), reminderPrefix(len(reminders))
		if v.Text(from+"time")+v.Text(from+"label") == "" {
			continue
		}
		for name := range strings.FieldsSeq("id label time followUpMinutes weekdays everyDays startDate share") {
			v.Typed[from+name], v.Typed[to+name] = v.Typed[to+name], v.Typed[from+name]
		}
		in := meds.ReminderInput{
			Label: cmp.Or(v.Text(to+"label"), v.Text(to+"time")), Time: v.Text(to + "time"), Weekdays: v.Typed[to+"weekdays"], StartDate: v.Text(to + "startDate"),
			FollowUpMinutes: v.Int(checks, to+"followUpMinutes"), EveryDays: v.Int(checks, to+"everyDays"), Share: input.Numeral(v.Text(to + "share")),
		}
		if id := v.Int(checks, to+"id"); id != nil {
			in.ID = new(int64(*id))
		}
		reminders = append(reminders, in)
	}
	return reminders
}

func (h handlers) saveMedication(v *kit.Visit) error {
	var checks fault.Checks
	in := meds.MedicationInput{
		Name: new(v.Text("name")), Dose: new(input.Numeral(v.Text("dose"))), Unit: new(v.Text("unit")), Notes: new(v.Text("notes")),
		StartDate: input.Clearable{Given: true, Value: v.Text("startDate")}, EndDate: input.Clearable{Given: true, Value: v.Text("endDate")},
		Stock: (*input.Numeral)(v.OptionalText("stock")), Reminders: new(readReminders(v, &checks)),
	}
	if err := cmp.Or(checks.Err(), plainAmounts(v, "dose", "stock")); err != nil {
		return err
	}
	if v.Param("id") != "" {
		return kit.WithID("Medication", func(v *kit.Visit, id int64) error {
			_, err := h.store.UpdateMedication(v.Ctx, v.User.ID, id, in)
			return v.Finish(err, medicationPath(id), "Your changes are saved.")
		})(v)
	}
	others, err := h.store.Medications(v.Ctx, v.User.ID)
	if err != nil {
		return err
	}
	made, err := h.store.CreateMedication(v.Ctx, v.User.ID, in)
	if err != nil {
		return err
	}
	// It is not refused, as one medicine may be taken in two strengths.
	if slices.ContainsFunc(others, func(m *meds.Medication) bool { return strings.EqualFold(m.Name, made.Name) }) {
		return v.Finish(nil, "/medications", "You now have "+made.Name+" more than once, and each will remind you. If it is the same medicine, stop one.")
	}
	return v.Finish(nil, medicationPath(made.ID), made.Name+" is added. If its amount changes from day to day, give it a pattern below.")
}
