package models

import (
	"context"
	"fmt"
	"slices"

	"tend/internal/dosing"
)

// DoseByID returns any person's dose, or nil. It is for workflows.
func (s *Store) DoseByID(ctx context.Context, id int64) (*Dose, error) {
	return one[Dose](s.read(ctx).Where("id = ?", id), nil)
}

// AdvanceDoses takes every step that is due for one person, so that doses due
// together share a message whichever of their workflows comes first. It returns
// the first attempt at each message, for the caller to make at once.
func (s *Store) AdvanceDoses(ctx context.Context, userID string, channels []Channel) ([]*Attempt, error) {
	return writeFor(ctx, s, userID, func(t *tx, user *User) ([]*Attempt, error) {
		lapsed, err := all[Medication](medicationsOf(t.db, userID).Where("planned_through < ?", t.now))
		if err != nil {
			return nil, err
		}
		for _, m := range lapsed {
			if err := t.replan(user, m); err != nil {
				return nil, err
			}
		}
		open, err := all[Dose](t.db.Where("user_id = ? AND scheduled_for <= ?", userID, t.now).Where(doseIsOpen).Order("scheduled_for, id"))
		if err != nil {
			return nil, err
		}
		due := map[dosing.Step][]*Dose{}
		for _, d := range open {
			step := d.Due(t.now)
			due[step] = append(due[step], d)
		}
		if err := t.missDoses(user, due[dosing.Miss]); err != nil {
			return nil, err
		}
		var attempts []*Attempt
		for _, step := range []dosing.Step{dosing.Remind, dosing.FollowUp} {
			for _, group := range byInstant(due[step]) {
				attempt, err := t.prompt(user, step, group, channels)
				if err != nil {
					return nil, err
				}
				if attempt != nil {
					attempts = append(attempts, attempt)
				}
			}
		}
		return attempts, nil
	})
}

// byInstant splits doses, which are in order of time, into those that share a message.
func byInstant(doses []*Dose) [][]*Dose {
	var groups [][]*Dose
	for len(doses) > 0 {
		n := 1
		for n < min(len(doses), dosing.MaxPerMessage) && doses[n].ScheduledFor.Equal(doses[0].ScheduledFor) {
			n++
		}
		groups, doses = append(groups, doses[:n]), doses[n:]
	}
	return groups
}

// prompt records the reminder or follow-up for a group of doses, and writes its message.
func (t *tx) prompt(user *User, step dosing.Step, doses []*Dose, channels []Channel) (*Attempt, error) {
	kind, event := KindDoseReminder, LogFire
	if step == dosing.FollowUp {
		kind, event = KindDoseFollowUp, LogFollowUp
	}
	for _, d := range doses {
		// A reminder that is itself later than the follow-up time stands in for both.
		d.Status, d.Fired, d.FollowedUp = dosing.Reminded, true, !d.FollowUpAt.After(t.now)
		if err := t.save(d); err != nil {
			return nil, err
		}
		if _, err := t.log(d, LogEntry{Event: event, Channel: viaTimer}); err != nil {
			return nil, err
		}
	}
	delivery := &Delivery{Key: fmt.Sprintf("%s/%d", kind, doses[0].ID), UserID: user.ID, Kind: kind, Message: dosing.Prompt(step, Lines(doses, user.Zone()))}
	if added, err := t.insertDelivery(delivery); err != nil || !added {
		return nil, err
	}
	if err := t.link(delivery, doses); err != nil {
		return nil, err
	}
	return t.deliverDirectly(delivery, user, channels)
}

func (t *tx) missDoses(user *User, doses []*Dose) error {
	var untold []*Dose
	for _, d := range doses {
		told := d.Fired
		if d.Fired && !d.OwnBot {
			sent, err := count[Delivery](t.deliveriesOf(d).Where("state = ?", DeliverySent))
			if err != nil {
				return err
			}
			told = sent > 0
		}
		d.Status, d.Fired, d.NotReminded = dosing.Missed, told, !told
		if err := t.showDose(d); err != nil {
			return err
		}
		if _, _, err := t.miss(d, viaTimer); err != nil {
			return err
		}
		if !told && !d.OwnBot {
			untold = append(untold, d)
		}
	}
	if err := t.escalateMisses(user, doses...); err != nil {
		return err
	}
	return t.noticeNotReminded(user, untold)
}

// miss records a miss once, and reports whether the entry was there already.
// It never overrides an answer.
func (t *tx) miss(d *Dose, channel string) (entry *LogEntry, repeated bool, err error) {
	if d.Status.Open() {
		d.Status = dosing.Missed
		if err := t.saveDose(d); err != nil {
			return nil, false, err
		}
	}
	if entry, err = t.lastEntry(d, LogMissed); entry != nil || err != nil {
		return entry, true, err
	}
	entry, err = t.log(d, LogEntry{Event: LogMissed, Channel: channel})
	return entry, false, err
}

// noticeNotReminded tells the person of reminders that never went out. While a
// channel is down the notice can't go out either, and then it grows.
func (t *tx) noticeNotReminded(user *User, doses []*Dose) error {
	if len(doses) == 0 {
		return nil
	}
	notice, err := one[Delivery](t.locking().Where("user_id = ? AND kind = ? AND state = 'pending' AND NOT leased", user.ID, KindNotReminded), nil)
	if err != nil {
		return err
	}
	var earlier []*Dose
	if notice == nil {
		notice = &Delivery{Key: fmt.Sprintf("%s/%d", KindNotReminded, doses[0].ID), UserID: user.ID, Kind: KindNotReminded}
		if err := t.deliver(notice); err != nil || notice.ID == 0 {
			return err
		}
	} else if earlier, err = t.dosesIn(notice); err != nil {
		return err
	}
	notice.Message = dosing.NotRemindedNotice(Lines(slices.Concat(earlier, doses), user.Zone()))
	if err := t.save(notice); err != nil {
		return err
	}
	return t.link(notice, doses)
}
