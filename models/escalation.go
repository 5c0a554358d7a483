package models

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"gorm.io/gorm"
)

// Escalation pages people in steps until one answers. It is about a case's
// alert, whose ID it shares, or about doses that a patient missed together.
type Escalation struct {
	ID        string
	CaseID    *string
	PatientID *string
	Rung      int // the next one of its ladder; for a patient, the lowest caregiver ID still to hear
	Steps     int // taken in all; a transfer starts the ladder again
	Stopped   bool
	NextAt    *time.Time // nil when stopped, at its end, or waiting for a claim
}

func (e *Escalation) change() Change {
	return Change{Topic: TopicAlert, Subject: e.ID, Urgent: e.CaseID != nil, Ended: e.NextAt == nil}
}

func (t *tx) saveEscalation(e *Escalation) error {
	if err := t.save(e); err != nil {
		return err
	}
	return t.enqueue(e.change())
}

func (t *tx) stopEscalations(which *gorm.DB) error {
	running, err := all[Escalation](which.Where("NOT stopped"))
	for _, e := range running {
		e.Stopped, e.NextAt = true, nil
		err = cmp.Or(err, t.saveEscalation(e))
	}
	return err
}

// page is one step of an escalation.
type page struct {
	to      []*User
	message Delivery // its kind, text and urgency
	wait    int      // escalation steps until the next; negative after the last
}

// EscalationState is what an escalation's workflow needs to know. It names no one.
type EscalationState struct {
	Steps   int
	Stopped bool
	NextAt  time.Time `json:",omitzero"`
}

// AdvanceEscalation takes the next step if it is due, and returns the first
// attempt at each of its messages. The next wait counts from now, so an outage
// delays the ladder but skips no one.
func (s *Store) AdvanceEscalation(ctx context.Context, id string, channels []Channel) (attempts []*Attempt, state EscalationState, err error) {
	err = s.transact(ctx, func(t *tx) error {
		e, err := one[Escalation](t.db.Where("id = ?", id), nil)
		if e == nil {
			return err
		}
		// Whatever stops an escalation holds its subject's row, so an answer and a step never interleave.
		holding := t.holdingCaseOf
		if e.PatientID != nil {
			holding = t.holdingPatientOf
		}
		return holding(e, func(next func() (page, error)) error {
			if e.NextAt != nil && !e.NextAt.After(t.now) {
				p, err := next()
				if err != nil {
					return err
				}
				if attempts, err = t.takeStep(e, p, channels); err != nil {
					return err
				}
			}
			if state = (EscalationState{Steps: e.Steps, Stopped: e.Stopped}); e.NextAt != nil {
				state.NextAt = *e.NextAt
			}
			return nil
		})
	})
	return attempts, state, err
}

// reload reads a row again, once its lock is held.
func reload[T any](t *tx, row *T, id any) error {
	fresh, err := one[T](t.db.Where("id = ?", id), gorm.ErrRecordNotFound)
	if err == nil {
		*row = *fresh
	}
	return err
}

func (t *tx) takeStep(e *Escalation, p page, channels []Channel) (attempts []*Attempt, err error) {
	e.Rung, e.Steps, e.NextAt = e.Rung+1, e.Steps+1, nil
	if len(p.to) == 0 {
		p.wait = min(p.wait, 0) // no one to wait for
	}
	if p.wait >= 0 {
		e.NextAt = new(t.now.Add(time.Duration(p.wait) * t.store.EscalationStep))
	}
	for _, user := range p.to {
		d := p.message
		d.Key, d.UserID, d.Subject = fmt.Sprintf("alert/%s/%d/%s", e.ID, e.Steps, user.ID), user.ID, e.ID
		if err := t.renewTakenKeys(&d); err != nil {
			return nil, err
		}
		if _, err := t.insertDelivery(&d); err != nil {
			return nil, err
		}
		attempt, err := t.deliverDirectly(&d, user, channels)
		if err != nil {
			return nil, err
		}
		if attempt != nil {
			attempts = append(attempts, attempt)
		}
	}
	return attempts, t.save(e)
}
