// Package labor holds the rules for a midwife's case: which events there are,
// who may write them, and which alerts they raise. It does no I/O and is given the time.
package labor

import (
	"slices"
	"time"
)

// Type is the kind of an event.
type Type string

const (
	ContractionStart    Type = "contraction_start"
	ContractionEnd      Type = "contraction_end"
	ContractionStruck   Type = "contraction_struck"
	SetPhone            Type = "set_phone"
	LaborEvent          Type = "labor_event"
	PostpartumCheckin   Type = "postpartum_checkin"
	Note                Type = "note"
	VisitTask           Type = "visit_task"
	SetLaborActive      Type = "set_labor_active"
	SetPostpartumActive Type = "set_postpartum_active"
	AlertAck            Type = "alert_ack"
	AlertResolve        Type = "alert_resolve"

	// Only Tend writes these.
	AlertTriggered  Type = "alert_triggered"
	CaseClaimed     Type = "case_claimed"
	CaseUpdated     Type = "case_updated"
	CaseTransferred Type = "case_transferred"
	CoverChanged    Type = "cover_changed"
	AlertReminded   Type = "alert_reminded"
	CaseClosed      Type = "case_closed"
	JoinCodeRotated Type = "join_code_rotated"
	EscalationStep  Type = "escalation_step"
)

// Source is who wrote an event.
type Source string

const (
	Woman   Source = "woman"
	Midwife Source = "midwife"
	System  Source = "system"
)

var (
	// A midwife at the bedside may record these too.
	observations = []Type{ContractionStart, ContractionEnd, ContractionStruck, LaborEvent, PostpartumCheckin, SetPhone}
	midwifeTypes = []Type{Note, VisitTask, SetLaborActive, SetPostpartumActive, AlertAck, AlertResolve}
	// records are about who looks after the case, so their payloads name midwives.
	records = []Type{CaseClaimed, CaseUpdated, CaseTransferred, CaseClosed, JoinCodeRotated, EscalationStep, CoverChanged, AlertReminded}

	// HiddenFromWoman are the types that she is never sent.
	HiddenFromWoman = []Type{Note, CaseUpdated}
)

// Known reports whether there is such a type.
func (t Type) Known() bool { return t.WritableBy(Midwife) || t.IsRecord() || t == AlertTriggered }

// WritableBy reports whether a client may send this type.
func (t Type) WritableBy(source Source) bool {
	return slices.Contains(observations, t) || source == Midwife && slices.Contains(midwifeTypes, t)
}

// IsRecord reports whether the type is one whose payload only midwives see.
func (t Type) IsRecord() bool { return slices.Contains(records, t) }

// IsContraction reports whether the type starts or ends a contraction.
func (t Type) IsContraction() bool { return t == ContractionStart || t == ContractionEnd }

// IsReport reports whether the type is a report or a check-in.
func (t Type) IsReport() bool { return t == LaborEvent || t == PostpartumCheckin }

// IsAnswer reports whether the type acknowledges or resolves an alert.
func (t Type) IsAnswer() bool { return t == AlertAck || t == AlertResolve }

// Track returns labor, postpartum or meta.
func (t Type) Track() string {
	switch t {
	case ContractionStart, ContractionEnd, ContractionStruck, LaborEvent, SetLaborActive:
		return "labor"
	case PostpartumCheckin, SetPostpartumActive:
		return "postpartum"
	default:
		return "meta"
	}
}

// Event is an event as the rules read it.
type Event struct {
	ID   string
	Type Type
	// At is when it happened, by the sender's clock, but never after Arrived.
	At      time.Time
	Arrived time.Time
	Payload Payload
	Source  Source
	// Preterm: it happened before 37 weeks, and before the birth.
	Preterm bool
	// Stored: an earlier sync brought it, and the rules are reading it again.
	Stored bool
}

// When returns the time that the rules give to an event. A phone whose clock
// runs ahead must not put an event after all those still to come.
func When(sent, arrived time.Time) time.Time {
	if sent.After(arrived) {
		return arrived
	}
	if epoch := time.Unix(0, 0); sent.Before(epoch) {
		return epoch.UTC()
	}
	return sent.UTC().Truncate(time.Microsecond)
}
