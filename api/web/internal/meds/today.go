package meds

import (
	"slices"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/calendars"
	"tend/models/meds"
	"tend/models/messages"
)

const (
	inboxPreview = 4
	// shownPastMidnight is how long after its time a dose of yesterday stays on the page once it has ended.
	shownPastMidnight = 6 * time.Hour
)

type todayView struct {
	*kit.Visit
	Doses    []doseRow
	Drives   []*calendars.Event
	Messages []*messages.Delivery
	Total    int
}

// Waiting counts the doses that have been announced and not answered.
func (p todayView) Waiting() (n int) {
	for _, d := range p.Doses {
		if d.Status == dosing.Reminded {
			n++
		}
	}
	return n
}

func (h handlers) showToday(v *kit.Visit) error {
	doses, err := h.dosesOfToday(v, v.User)
	if err != nil {
		return err
	}
	view := todayView{Visit: v, Doses: doses}
	if view.Drives, err = h.Calendars.ComingDrives(v.Ctx, v.User); err != nil {
		return err
	}
	if view.Messages, view.Total, err = h.Messages.Inbox(v.Ctx, v.User.ID, input.Page{Number: 1, Size: inboxPreview}); err != nil {
		return err
	}
	return v.Show("today", view)
}

func (h handlers) dosesOfToday(v *kit.Visit, patient *accounts.User) ([]doseRow, error) {
	day := h.store.Today(patient)
	doses, err := h.store.Doses(v.Ctx, patient.ID, day.AddDays(-1), day)
	if err != nil {
		return nil, err
	}
	doses = slices.DeleteFunc(doses, func(d *meds.Dose) bool {
		return d.Day < day && !d.Status.Open() && v.Now().Sub(d.ScheduledFor) > shownPastMidnight
	})
	schedule, err := h.store.DaySchedule(v.Ctx, patient, day)
	doses = append(doses, slices.DeleteFunc(schedule, func(d *meds.Dose) bool { return d.ID != 0 })...)
	return doseRows(doses, patient.Zone()), err
}

func (h handlers) answerDose(v *kit.Visit, id int64) error {
	var checks fault.Checks
	intent := fault.OneOf(&checks, "answer", v.Text("answer"), dosing.Take, dosing.Skip, dosing.Snooze, dosing.Undo)
	if err := checks.Err(); err != nil {
		return err
	}
	answered, err := h.store.AnswerDose(v.Ctx, v.User.ID, id, intent, meds.AnswerInput{})
	if err != nil {
		return err
	}
	row := doseRows([]*meds.Dose{answered.Dose}, v.User.Zone())[0]
	return v.Finish(nil, "/today", row.Name+": "+row.State()+".")
}
