package web

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/models"
)

const (
	inboxPreview  = 4
	inboxPageSize = 30
	// lingers keeps a late evening's dose on the page after midnight.
	lingers = 6 * time.Hour
)

// doseRow is a dose as a list shows it.
type doseRow struct {
	dosing.Line
	Day   civil.Date
	Note  string
	Extra bool
}

func doseRows(doses []*models.Dose, zone *time.Location) (rows []doseRow) {
	for i, line := range models.Lines(doses, zone) {
		rows = append(rows, doseRow{line, doses[i].Day, doses[i].Note, doses[i].Origin == models.OriginExtra})
	}
	slices.SortStableFunc(rows, func(a, b doseRow) int { return a.ScheduledFor.Compare(b.ScheduledFor) })
	return rows
}

// Clock is the dose's time in the patient's zone.
func (d doseRow) Clock() string { return d.ScheduledFor.In(d.Zone).Format(clockLayout) }

// State is the messages' wording without its emoji, since the page has icons.
func (d doseRow) State() string {
	return strings.TrimLeftFunc(d.Standing(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// CanSnooze says whether to offer the button.
func (d doseRow) CanSnooze() bool {
	return d.Status == dosing.Reminded && d.Snoozes < dosing.MaxSnoozes
}

type todayPage struct {
	*visit
	Doses    []doseRow
	Drives   []*models.Event
	Messages []*models.Delivery
	Total    int
}

// Waiting counts the doses that have been announced and not answered.
func (p todayPage) Waiting() (n int) {
	for _, d := range p.Doses {
		if d.Status == dosing.Reminded {
			n++
		}
	}
	return n
}

func today(v *visit) error {
	doses, err := v.dosesOfToday(v.User)
	if err != nil {
		return err
	}
	page := todayPage{visit: v, Doses: doses}
	if page.Drives, err = v.Store.ComingDrives(v.ctx, v.User); err != nil {
		return err
	}
	if page.Messages, page.Total, err = v.Store.Inbox(v.ctx, v.User.ID, models.Page{Number: 1, Size: inboxPreview}); err != nil {
		return err
	}
	return v.show("today", page)
}

func (v *visit) dosesOfToday(patient *models.User) ([]doseRow, error) {
	day := v.Store.Today(patient)
	doses, err := v.Store.Doses(v.ctx, patient.ID, day.AddDays(-1), day)
	if err != nil {
		return nil, err
	}
	doses = slices.DeleteFunc(doses, func(d *models.Dose) bool {
		return d.Day < day && !d.Status.Open() && v.Store.Now().Sub(d.ScheduledFor) > lingers
	})
	schedule, err := v.Store.DaySchedule(v.ctx, patient, day)
	doses = append(doses, slices.DeleteFunc(schedule, func(d *models.Dose) bool { return d.ID != 0 })...)
	return doseRows(doses, patient.Zone()), err
}

var answerDose = withID("Dose", func(v *visit, id int64) error {
	var checks fault.Checks
	intent := fault.OneOf(&checks, "answer", v.text("answer"), dosing.Take, dosing.Skip, dosing.Snooze, dosing.Undo)
	if err := checks.Err(); err != nil {
		return err
	}
	answered, err := v.Store.AnswerDose(v.ctx, v.User.ID, id, intent, models.AnswerInput{})
	if err != nil {
		return err
	}
	row := doseRows([]*models.Dose{answered.Dose}, v.User.Zone())[0]
	return v.done(nil, "/today", row.Name+": "+row.State()+".")
})

type inboxPage struct {
	*visit
	Messages     []*models.Delivery
	Newer, Older int // page numbers, or 0
}

func inbox(v *visit) error {
	var checks fault.Checks
	number := rest.QueryInt(v.c, &checks, "page", 1, 1, 100_000)
	if err := checks.Err(); err != nil {
		return err
	}
	messages, total, err := v.Store.Inbox(v.ctx, v.User.ID, models.Page{Number: number, Size: inboxPageSize})
	if err != nil {
		return err
	}
	page := inboxPage{visit: v, Messages: messages, Newer: number - 1}
	if number*inboxPageSize < total {
		page.Older = number + 1
	}
	return v.show("inbox", page)
}
