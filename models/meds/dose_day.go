package meds

import (
	"context"
	"slices"
	"time"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/notify"
	"tend/models/accounts"
)

// DaySchedule lists what a person's reminders ask for on a day, in order of
// time. A dose has no ID if its time had passed before its reminder was made.
func (s *Store) DaySchedule(ctx context.Context, user *accounts.User, day civil.Date) ([]*Dose, error) {
	list, err := s.Medications(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	var schedule []*Dose
	for _, m := range list {
		window := dosing.Window{From: day.At(0, user.Zone()).Add(-time.Second), To: day.AddDays(1).At(0, user.Zone()), Zone: user.Zone(), Regimen: m.Regimen()}
		rows, err := plannedRows(s.db.Read(ctx), m, window)
		if err != nil {
			return nil, err
		}
		listed := map[int64]bool{}
		for _, d := range slices.Concat(rows, m.wantedDoses(user, window, rows)) {
			if d.Day == day && d.Status != dosing.Cancelled && !listed[*d.ReminderID] && !m.reminder(*d.ReminderID).Removed {
				schedule, listed[*d.ReminderID] = append(schedule, d), true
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
func (s *Store) TodayInWords(ctx context.Context, user *accounts.User) (notify.Message, error) {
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
