package messages

import (
	"cmp"
	"context"
	"strings"
	"time"

	"tend/internal/escalate"
	"tend/models/db"
)

// The signals of an escalation. Those that stop one are also its outcome.
const (
	SignalRaised       db.Signal = "raised"
	SignalAcknowledged db.Signal = "acknowledged"
	SignalResolved     db.Signal = "resolved"
)

// The outcomes of an escalation that no one stopped.
const (
	OutcomeUnanswered = "unanswered"
	// OutcomeNoted is that of one that asks for no answer.
	OutcomeNoted = "noted"
	// OutcomeUnclaimed is that of one that has no one to page yet.
	OutcomeUnclaimed = "unclaimed"
	// OutcomeGone is that of one whose subject has been erased.
	OutcomeGone = "gone"
)

// Standing is what an Escalator knows of where an escalation is.
type Standing struct {
	Next     escalate.Audience // whom its next step pages
	Severity string
	Optional bool // it needs no answer
}

// EscalationReport is an escalation's state, and its latest steps. It names no one.
type EscalationReport struct {
	EscalationState
	Taken []StepReport `json:",omitempty"`
}

// StepReport is one step of an escalation that has been taken.
type StepReport struct {
	Step  int
	By    db.Via    `json:",omitempty"`
	At    time.Time `json:",omitzero"`
	Paged []Receipt // empty if there was no one to page
}

// ReportEscalation returns an escalation's state, and its steps after a given number.
func (s *Store) ReportEscalation(ctx context.Context, id string, after int) (report EscalationReport, err error) {
	e, err := db.One[Escalation](s.db.Read(ctx).Where("id = ?", id), nil)
	if e == nil {
		return EscalationReport{EscalationState: EscalationState{Outcome: OutcomeGone}}, err
	}
	owner, err := s.ownerOf(e)
	if err != nil {
		return report, err
	}
	standing, err := owner.Standing(ctx, e)
	if report.EscalationState = e.state(standing); err != nil || e.Steps <= after {
		return report, err
	}
	pages, err := db.All[Delivery](s.db.Read(ctx).Omit("message").Where("subject = ?", id).Order("id"))
	err = cmp.Or(err, LoadCopies(s.db.Read(ctx), pages...))
	for n := after + 1; n <= e.Steps; n++ {
		step := StepReport{Step: n}
		for _, d := range pages {
			if strings.HasPrefix(d.Key, pageKey(id, n, "")) {
				step.By, step.At, step.Paged = d.Via, d.CreatedAt, append(step.Paged, d.Receipt())
			}
		}
		report.Taken = append(report.Taken, step)
	}
	return report, err
}

func (e *Escalation) state(standing Standing) EscalationState {
	none := new("")
	state := EscalationState{Steps: e.Steps, Stopped: e.Stopped, CaseID: *cmp.Or(e.CaseID, none), PatientID: *cmp.Or(e.PatientID, none), Severity: standing.Severity}
	switch {
	case e.Stopped:
		state.Outcome, state.StoppedBy = cmp.Or(e.Outcome, "stopped"), e.StoppedBy
	case e.NextAt != nil:
		state.NextAt, state.Next = *e.NextAt, standing.Next
	case e.Steps == 0:
		state.Outcome = OutcomeUnclaimed
	case standing.Optional:
		state.Outcome = OutcomeNoted
	default:
		state.Outcome = OutcomeUnanswered
	}
	return state
}
