package meds

import (
	"cmp"
	"context"
	"time"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/db"
)

// answerAhead lets a dose be taken early, but not tomorrow's in place of today's.
const answerAhead = 24 * time.Hour

// AnswerInput is the optional body of an answer.
type AnswerInput struct {
	OccurredAt string `json:"occurredAt"`
	Notes      string `json:"notes"`
	Reason     string `json:"reason"`
	Minutes    *int   `json:"minutes"`
}

// Answered is the result of an answer.
type Answered struct {
	Dose  *Dose
	Entry *LogEntry
	// Repeated: the dose had this outcome already. Entry is the earlier one.
	Repeated bool
}

// answer is a checked answer from any source.
type answer struct {
	intent  dosing.Intent
	minutes int
	entry   LogEntry // its channel, external ID, notes and time
}

// AnswerDose takes, skips, snoozes or undoes one of a person's doses.
func (s *Store) AnswerDose(ctx context.Context, userID string, id int64, intent dosing.Intent, in AnswerInput) (Answered, error) {
	var c fault.Checks
	a := answer{intent: intent, minutes: dosing.DefaultSnoozeMinutes, entry: LogEntry{
		Channel:    viaAPI,
		Notes:      cmp.Or(c.Text("reason", in.Reason, maxNoteLength), c.Text("notes", in.Notes, maxNoteLength)),
		OccurredAt: pastInstant(&c, "occurredAt", in.OccurredAt, s.db.Now()),
	}}
	if in.Minutes != nil {
		a.minutes = c.Between("minutes", *in.Minutes, 1, dosing.MaxSnoozeMinutes)
	}
	if err := c.Err(); err != nil {
		return Answered{}, err
	}
	return accounts.WriteFor(ctx, s.db, userID, func(t *tx, user *accounts.User) (Answered, error) {
		d, err := doseOf(t.DB, userID, id)
		if err != nil {
			return Answered{}, err
		}
		if intent != dosing.Undo && d.ScheduledFor.Sub(t.Now) > answerAhead {
			return Answered{}, fault.New(fault.Conflict, "This dose is more than 24 hours away.")
		}
		return t.answer(user, d, a)
	})
}

// pastInstant reads an optional time that must not be in the future. It is zero when absent.
func pastInstant(c *fault.Checks, field, value string, now time.Time) time.Time {
	if value == "" {
		return time.Time{}
	}
	at := fault.Parse(c, field, value, civil.ParseInstant)
	if at.After(now.Add(db.ClockSlack)) {
		c.Fail(field, "must not be in the future")
	}
	return at
}

// answer returns a Conflict fault, and writes nothing, if the answer doesn't fit the dose.
func (t *tx) answer(user *accounts.User, d *Dose, a answer) (Answered, error) {
	var err error
	switch a.intent {
	case dosing.Take:
		return t.settle(d, dosing.Taken, LogAck, a.entry)
	case dosing.Skip:
		return t.settle(d, dosing.Skipped, LogSkip, a.entry)
	case dosing.Snooze:
		a.entry.Event, err = LogSnooze, t.snooze(user, d, time.Duration(a.minutes)*time.Minute)
	default:
		a.entry.Event, err = LogUndo, t.undo(user, d)
	}
	if err != nil {
		return Answered{}, err
	}
	entry, err := t.log(d, a.entry)
	return Answered{Dose: d, Entry: entry}, err
}

func (t *tx) settle(d *Dose, outcome dosing.Status, event LogEvent, entry LogEntry) (Answered, error) {
	if d.Status == outcome {
		first, err := t.lastEntry(d, event, LogLink)
		return Answered{Dose: d, Entry: first, Repeated: true}, err
	}
	entry.Event, entry.OccurredAt = event, cmp.Or(entry.OccurredAt, t.Now)
	d.Status, d.AnsweredAt, d.Note = outcome, &entry.OccurredAt, entry.Notes
	if err := t.saveAnswer(d, db.Signal(outcome)); err != nil {
		return Answered{}, err
	}
	logged, err := t.log(d, entry)
	return Answered{Dose: d, Entry: logged}, err
}

func (t *tx) medicationOf(d *Dose) (*Medication, error) {
	if d.MedicationID == nil {
		return nil, nil
	}
	return db.One[Medication](medications(t.DB).Where("id = ?", *d.MedicationID), nil)
}

func (t *tx) snooze(user *accounts.User, d *Dose, wait time.Duration) error {
	m, err := t.medicationOf(d)
	if err != nil {
		return err
	}
	var nextDose time.Time
	if m != nil {
		for _, r := range m.ActiveReminders() {
			if at := r.rule().After(d.ScheduledFor, user.Zone()); !at.IsZero() && (nextDose.IsZero() || at.Before(nextDose)) {
				nextDose = at
			}
		}
	}
	if d.Course, err = d.Snooze(t.Now, wait, nextDose); err != nil {
		return err
	}
	return t.saveAnswer(d, SignalSnoozed)
}

// undo puts an answered dose back where it would have been without the answer.
func (t *tx) undo(user *accounts.User, d *Dose) error {
	m, err := t.medicationOf(d)
	switch {
	case err != nil:
		return err
	case !d.Status.Answered():
		return fault.New(fault.Conflict, "Only a taken or skipped dose can be undone; this one is %s.", d.Status)
	case d.Origin == OriginExtra || d.Origin == OriginUnlinked:
		d.Status = dosing.Cancelled
	case m != nil && m.Regimen().Held(d.Day):
		d.hold()
	case !d.MissAt.After(t.Now):
		d.Status = dosing.Missed
	default:
		d.reopen()
	}
	d.AnsweredAt, d.Note = nil, ""
	if err := t.saveAnswer(d, SignalUndone); err != nil {
		return err
	}
	if !d.Status.Open() {
		return t.escalateMisses(user, d)
	}
	if m == nil {
		return nil
	}
	// The reminder may have been edited or removed while the dose stood answered.
	if err := t.replan(user, m); err != nil {
		return err
	}
	return t.DB.Take(d).Error
}

// ExtraDoseInput is a dose taken outside the schedule.
type ExtraDoseInput struct {
	Amount     input.Numeral `json:"amount"`
	OccurredAt string        `json:"occurredAt"`
	Notes      string        `json:"notes"`
}

// TakeExtraDose records an extra or as-needed dose.
func (s *Store) TakeExtraDose(ctx context.Context, userID string, medicationID int64, in ExtraDoseInput) (Answered, error) {
	return accounts.WriteFor(ctx, s.db, userID, func(t *tx, user *accounts.User) (Answered, error) {
		m, err := t.medicationToChange(user, medicationID)
		if err != nil {
			return Answered{}, err
		}
		var c fault.Checks
		at := cmp.Or(pastInstant(&c, "occurredAt", in.OccurredAt, t.Now), t.Now)
		entry := LogEntry{Channel: viaAPI, Notes: c.Text("notes", in.Notes, maxNoteLength), OccurredAt: at}
		d := &Dose{UserID: userID, Origin: OriginExtra, Day: civil.DateOf(at, user.Zone()), Label: "extra", Course: dosing.NewCourse(at, 0, false)}
		d.describe(m)
		if len(m.ActiveReminders()) == 0 {
			d.Label = "as needed"
			d.Amount, d.Cycle = m.Regimen().Portion(d.Day, "")
		} else if len(m.Patterns) > 0 {
			d.Amount = nil // a pattern says nothing about an extra dose
		}
		if in.Amount != "" || d.Amount == nil {
			d.Cycle = dosing.Cycle{}
			d.Amount = new(fault.Parse(&c, "amount", string(in.Amount), dosing.ParseAmount))
		}
		if err := c.Err(); err != nil {
			return Answered{}, err
		}
		return t.settle(d, dosing.Taken, LogAck, entry)
	})
}
