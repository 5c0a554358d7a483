package models

import (
	"context"
	"slices"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/notify"
)

// DaySchedule lists what a person's reminders ask for on a day, in order of
// time. A dose has no ID if its time had passed before its reminder was made.
func (s *Store) DaySchedule(ctx context.Context, user *User, day civil.Date) ([]*Dose, error) {
	list, err := s.Medications(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	doses, err := s.Doses(ctx, user.ID, day, day)
	if err != nil {
		return nil, err
	}
	var schedule []*Dose
	for _, m := range list {
		for _, r := range m.ActiveReminders() {
			at, due := r.rule().On(day, user.Zone())
			if i := slices.IndexFunc(doses, func(d *Dose) bool {
				return d.Origin == OriginPlanned && *d.ReminderID == r.ID && d.Status != dosing.Cancelled
			}); i >= 0 {
				schedule = append(schedule, doses[i])
			} else if due && m.Regimen().Runs(day) {
				schedule = append(schedule, m.plannedDose(r, day, dosing.NewCourse(at, r.FollowUpMinutes, false)))
			}
		}
	}
	sortByTime(schedule)
	return schedule, nil
}

func sortByTime(doses []*Dose) {
	slices.SortStableFunc(doses, func(a, b *Dose) int { return a.ScheduledFor.Compare(b.ScheduledFor) })
}

// TodayInWords tells a person about all of today's doses, extra ones too.
func (s *Store) TodayInWords(ctx context.Context, user *User) (notify.Message, error) {
	today := s.Today(user)
	schedule, err := s.DaySchedule(ctx, user, today)
	if err != nil {
		return notify.Message{}, err
	}
	doses, err := s.Doses(ctx, user.ID, today, today)
	doses = append(doses, slices.DeleteFunc(schedule, func(d *Dose) bool { return d.ID != 0 })...)
	if len(doses) == 0 {
		return notify.Message{Title: "You have no doses today."}, err
	}
	sortByTime(doses)
	return dosing.Overview("Your doses today", Lines(doses, user.Zone())), err
}
