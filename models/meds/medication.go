package meds

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/db"
)

const maxMedications = 200

// Medication is a medicine that one person takes. With no reminders, it is taken as needed.
type Medication struct {
	ID                 int64
	UserID             string
	Name               string
	Dose               decimal.Decimal
	Unit               string
	Notes              string
	StartDate, EndDate civil.Date       // its first and last day; empty for none
	Stock              *decimal.Decimal // in Unit; nil when it is not counted
	RefillWarningDays  int
	Refills            int       // each arms the warning again
	PlannedThrough     time.Time // dose rows exist up to here
	Removed            bool
	CreatedAt          time.Time
	UpdatedAt          time.Time

	Reminders []*Reminder // removed ones too
	Patterns  []*Pattern  // by start date
	Holds     []*Hold
}

// Reminder is a time of day for a medication. Its ID is the meds contract's med_id.
type Reminder struct {
	ID              int64
	MedicationID    int64
	Position        int
	Label           string
	Clock           civil.Clock
	Weekdays        civil.Weekdays
	EveryDays       int
	Anchor          civil.Date
	Share           dosing.Share
	FollowUpMinutes int
	Removed         bool
}

func (r *Reminder) rule() dosing.Rule {
	return dosing.Rule{Clock: r.Clock, Weekdays: r.Weekdays, EveryDays: r.EveryDays, Anchor: r.Anchor}
}

// Regimen is the medication as the dosing rules read it.
func (m *Medication) Regimen() dosing.Regimen {
	regimen := dosing.Regimen{Dose: m.Dose, Period: dosing.Period{StartDate: m.StartDate, EndDate: m.EndDate}}
	for _, r := range m.ActiveReminders() {
		regimen.Parts = append(regimen.Parts, dosing.Part{Rule: r.rule(), Share: r.Share})
	}
	for _, p := range m.Patterns {
		regimen.Patterns = append(regimen.Patterns, p.Pattern)
	}
	for _, h := range m.Holds {
		regimen.Holds = append(regimen.Holds, h.Period)
	}
	return regimen
}

// ActiveReminders returns the reminders in force, in the order they were given.
func (m *Medication) ActiveReminders() []*Reminder {
	var active []*Reminder
	for _, r := range m.Reminders {
		if !r.Removed && !m.Removed {
			active = append(active, r)
		}
	}
	return active
}

// reminder returns one that the medication has, or once had.
func (m *Medication) reminder(id int64) *Reminder {
	return m.Reminders[slices.IndexFunc(m.Reminders, func(r *Reminder) bool { return r.ID == id })]
}

// medications starts a query for medications with all that belongs to them.
func medications(q *gorm.DB) *gorm.DB {
	return q.Preload("Reminders", func(q *gorm.DB) *gorm.DB { return q.Order("position, id") }).
		Preload("Patterns", func(q *gorm.DB) *gorm.DB { return q.Where("NOT voided").Order("start_date") }).
		Preload("Holds", func(q *gorm.DB) *gorm.DB { return q.Order("start_date, id") })
}

func medicationsOf(q *gorm.DB, userID string) *gorm.DB {
	return medications(q).Where("user_id = ? AND NOT removed", userID).Order("id")
}

// Medications lists a person's medications, oldest first.
func (s *Store) Medications(ctx context.Context, userID string) ([]*Medication, error) {
	return db.All[Medication](medicationsOf(s.db.Read(ctx), userID))
}

// Medication returns one of a person's medications.
func (s *Store) Medication(ctx context.Context, userID string, id int64) (*Medication, error) {
	return db.One[Medication](medicationsOf(s.db.Read(ctx), userID).Where("id = ?", id), fault.Missing("Medication", input.FormatID(id)))
}

// medicationToChange tells someone else's medication from one that doesn't exist, as the contract asks.
func (t *tx) medicationToChange(user *accounts.User, id int64) (*Medication, error) {
	m, err := db.One[Medication](medications(t.DB).Where("id = ? AND NOT removed", id), fault.Missing("Medication", input.FormatID(id)))
	if err == nil && m.UserID != user.ID {
		return nil, fault.New(fault.Forbidden, "You do not have permission to modify this medication.")
	}
	return m, err
}

// CreateMedication adds a medication and plans its first doses.
func (s *Store) CreateMedication(ctx context.Context, userID string, in MedicationInput) (*Medication, error) {
	return accounts.WriteFor(ctx, s.db, userID, func(t *tx, user *accounts.User) (*Medication, error) {
		m := &Medication{UserID: userID, RefillWarningDays: defaultRefillWarningDays}
		if err := in.apply(m, t.Today(user)); err != nil {
			return nil, err
		}
		if err := db.CheckLimit[Medication](t.DB.Where("user_id = ? AND NOT removed", userID), maxMedications, "medications"); err != nil {
			return nil, err
		}
		m.PlannedThrough = t.Now
		return m, t.saveAndPlan(user, m)
	})
}

// UpdateMedication changes the given fields. A list of reminders replaces the one before.
func (s *Store) UpdateMedication(ctx context.Context, userID string, id int64, in MedicationInput) (*Medication, error) {
	return s.changeMedication(ctx, userID, id, func(t *tx, user *accounts.User, m *Medication) error {
		before := map[int64]dosing.Rule{}
		for _, r := range m.Reminders {
			before[r.ID] = r.rule()
		}
		if err := in.apply(m, t.Today(user)); err != nil {
			return err
		}
		for _, r := range m.Reminders {
			if rule, existed := before[r.ID]; existed && rule != r.rule() {
				if err := t.withdrawDoses(r); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// RemoveMedication stops a medication's reminders. Its history stays.
func (s *Store) RemoveMedication(ctx context.Context, userID string, id int64) error {
	_, err := s.changeMedication(ctx, userID, id, func(_ *tx, _ *accounts.User, m *Medication) error {
		m.Removed = true
		return nil
	})
	return err
}

// changeMedication runs a change and plans again in the same transaction, so
// no dose can fire under settings that have been replaced.
func (s *Store) changeMedication(ctx context.Context, userID string, id int64, change func(*tx, *accounts.User, *Medication) error) (*Medication, error) {
	return accounts.WriteFor(ctx, s.db, userID, func(t *tx, user *accounts.User) (*Medication, error) {
		m, err := t.medicationToChange(user, id)
		if err != nil {
			return nil, err
		}
		if err := t.catchUp(user, m); err != nil {
			return nil, err
		}
		if err := change(t, user, m); err != nil {
			return nil, err
		}
		return m, t.saveAndPlan(user, m)
	})
}

func (t *tx) saveAndPlan(user *accounts.User, m *Medication) error {
	if err := t.Save(m); err != nil {
		return err
	}
	for _, r := range m.Reminders {
		r.MedicationID = m.ID
		if err := t.Save(r); err != nil {
			return err
		}
	}
	return t.replan(user, m)
}
