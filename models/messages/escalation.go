package messages

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"tend/internal/escalate"
	"tend/models/accounts"
	"tend/models/db"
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
	Outcome   string     // the signal that stopped it
	StoppedBy string
}

// Change is the outbox row for its workflow.
func (e *Escalation) Change() db.Change {
	return db.Change{Topic: TopicAlert, Subject: e.ID, Urgent: e.CaseID != nil, Ended: e.NextAt == nil}
}

// SaveEscalation stores one, and tells its workflow what happened, if that has a name.
func (t *Tx) SaveEscalation(e *Escalation, what db.Signal, actorID string) error {
	if err := t.Save(e); err != nil {
		return err
	}
	return t.Signal(e.Change(), what, actorID)
}

// StopEscalations ends those that a query finds.
func (t *Tx) StopEscalations(which *gorm.DB, why db.Signal, actorID string) error {
	running, err := db.All[Escalation](which.Where("NOT stopped"))
	for _, e := range running {
		e.Stopped, e.NextAt, e.Outcome, e.StoppedBy = true, nil, string(why), actorID
		err = cmp.Or(err, t.SaveEscalation(e, why, actorID))
	}
	return err
}

// EscalationStep is who is paged next, and with what.
type EscalationStep struct {
	To      []*accounts.User
	Message Delivery // its kind, text and urgency
	Wait    int      // escalation steps until the next; negative after the last
	// Later are those whom the steps after it page.
	Later []*accounts.User
}

// EscalationState is what an escalation's workflow needs to know. It names no one.
type EscalationState struct {
	Steps   int
	Stopped bool
	NextAt  time.Time `json:",omitzero"`

	Next      escalate.Audience `json:",omitempty"`
	CaseID    string            `json:",omitempty"`
	PatientID string            `json:",omitempty"`
	Severity  string            `json:",omitempty"`
	Outcome   string            `json:",omitempty"` // empty while it has steps to take
	StoppedBy string            `json:",omitempty"`
}

// AdvanceEscalation takes the next step if it is due, and returns the first
// attempt at each of its messages. The next wait counts from now, so an outage
// delays the ladder but skips no one.
func (s *Store) AdvanceEscalation(ctx context.Context, id string, channels []Channel) (attempts []*Attempt, state EscalationState, err error) {
	err = s.db.Transact(ctx, func(t *Tx) error {
		e, err := db.One[Escalation](t.DB.Where("id = ?", id), nil)
		if e == nil {
			return err
		}
		// Whatever stops an escalation holds its subject's row, so an answer and a step never interleave.
		owner, err := s.ownerOf(e)
		if err != nil {
			return err
		}
		return owner.Hold(t.Tx.Tx, e, func(next func() (EscalationStep, error)) error {
			if e.NextAt != nil && !e.NextAt.After(t.Now) {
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

func (s *Store) ownerOf(e *Escalation) (Escalator, error) {
	for _, escalator := range s.escalators {
		if escalator.Owns(e) {
			return escalator, nil
		}
	}
	return nil, fmt.Errorf("escalation %s belongs to no domain", e.ID)
}

func pageKey(escalationID string, step int, userID string) string {
	return fmt.Sprintf("alert/%s/%d/%s", escalationID, step, userID)
}

func (t *Tx) takeStep(e *Escalation, p EscalationStep, channels []Channel) (attempts []*Attempt, err error) {
	e.Rung, e.Steps, e.NextAt = e.Rung+1, e.Steps+1, nil
	own, err := channelsOf(t.DB, t.Now, channels, slices.Concat(p.To, p.Later)...)
	if err != nil {
		return nil, err
	}
	reachable := func(user *accounts.User) bool { return own[user.ID].reaches(p.Message.Urgent) }
	// If no one at all has a channel, the steps keep their pace: someone may be watching a page.
	othersReachable := slices.ContainsFunc(p.Later, func(u *accounts.User) bool {
		return reachable(u) && !slices.ContainsFunc(p.To, func(paged *accounts.User) bool { return paged.ID == u.ID })
	})
	if len(p.To) == 0 || othersReachable && !slices.ContainsFunc(p.To, reachable) {
		p.Wait = min(p.Wait, 0) // no one to wait for
	}
	spread := p.Message.spread()
	if spread.Calls = spread.Everywhere && e.Steps > 1; othersReachable && len(p.To) == 1 {
		spread.AwaitedStep = e.Steps
	}
	if p.Wait >= 0 {
		e.NextAt = new(t.Now.Add(time.Duration(p.Wait) * t.store.db.EscalationStep))
	}
	for _, user := range p.To {
		d := p.Message
		d.Key, d.UserID, d.Subject, d.Spread = pageKey(e.ID, e.Steps, user.ID), user.ID, e.ID, new(spread)
		if err := t.RenewTakenKeys(&d); err != nil {
			return nil, err
		}
		if _, err := t.insertDelivery(&d); err != nil {
			return nil, err
		}
		attempt, err := t.deliverDirectly(&d, reader{user, own[user.ID]})
		if err != nil {
			return nil, err
		}
		if attempt != nil {
			attempts = append(attempts, attempt)
		}
	}
	return attempts, t.Save(e)
}

// stopWaitingFor brings the next step forward when a page's last channel has refused it. It has a
// transaction of its own, because an answer holds the escalation before the page.
func (s *Store) stopWaitingFor(ctx context.Context, page *Delivery) error {
	spread := page.spread()
	if spread.AwaitedStep == 0 || spread.Shared {
		return nil
	}
	return s.db.Transact(ctx, func(t *Tx) error {
		e, err := db.One[Escalation](t.Locking().Where("id = ? AND steps = ? AND next_at > ?", page.Subject, spread.AwaitedStep, t.Now), nil)
		if e == nil {
			return err
		}
		e.NextAt = &t.Now
		return t.SaveEscalation(e, "", "")
	})
}
