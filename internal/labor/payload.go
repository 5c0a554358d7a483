package labor

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/input"
)

const (
	// MaxPayload is in bytes. It leaves room for the longest note, in any script.
	MaxPayload = 64 << 10
	maxText    = 10_000
	maxSeconds = 24 * 60 * 60
)

// Payload has the fields of every type that clients send. Each type reads its own.
type Payload struct {
	LocalSeq     *float64 `json:"local_seq,omitempty"`
	DurationS    *float64 `json:"duration_s,omitempty"`
	Kind         string   `json:"kind,omitempty"`
	Severity     Level    `json:"severity,omitempty"`
	Items        Checkin  `json:"items,omitzero"`
	Note         string   `json:"note,omitempty"`
	Text         string   `json:"text,omitempty"`
	DueDate      string   `json:"due_date,omitempty"`
	Status       string   `json:"status,omitempty"`
	Active       *bool    `json:"active,omitempty"`
	AlertEventID string   `json:"alert_event_id,omitempty"`

	// These take any JSON value, since a client may have fields of its own by these names in other types.
	ContractionEventID input.Numeral  `json:"contraction_event_id,omitempty"`
	Phone              *input.Numeral `json:"phone,omitempty"`
}

// Checkin holds a woman's answers after the birth. She need not give them all.
type Checkin struct {
	Bleeding       string `json:"bleeding,omitempty"`
	Fever          string `json:"fever,omitempty"`
	HeadacheVision string `json:"headache_vision,omitempty"`
	Pain           string `json:"pain,omitempty"`
}

// ReadPayload checks a payload for its type. The error names the field.
func ReadPayload(t Type, raw []byte) (Payload, error) {
	var p Payload
	if len(raw) > MaxPayload {
		return p, fmt.Errorf("payload must be at most %d bytes", MaxPayload)
	}
	if err := json.Unmarshal(raw, &p); err != nil {
		if wrong, ok := fault.TypeMismatchIn(err); ok && wrong.Field != "" {
			return p, wrong.MustNotBe("payload.")
		}
		return p, errors.New("payload must be an object")
	}
	var c fault.Checks
	if p.NoteIsTooLong() {
		c.Fail("payload.note", "must be at most %d characters", maxText)
	}
	p.check(&c, t)
	return p, c.Err()
}

// NoteIsTooLong reports whether ReadPayload refuses the note.
func (p Payload) NoteIsTooLong() bool { return utf8.RuneCountInString(p.Note) > maxText }

func (p *Payload) check(c *fault.Checks, t Type) {
	switch t {
	case ContractionEnd:
		if p.DurationS == nil || *p.DurationS < 0 || *p.DurationS > maxSeconds {
			c.Fail("payload.duration_s", "must be a number from 0 to %d", maxSeconds)
		}
	case LaborEvent:
		if p.Kind = fold(p.Kind); p.Kind == "" && p.Severity != high { // what is grave needs no name
			c.Missing("payload.kind")
		}
	case PostpartumCheckin:
		if p.Items == (Checkin{}) && strings.TrimSpace(p.Note) == "" {
			c.Fail("payload.items", "must answer at least one question")
		}
		p.Items.check(c)
	case ContractionStruck:
		p.ContractionEventID = input.Numeral(strings.ToLower(c.Required("payload.contraction_event_id", string(p.ContractionEventID), 36)))
	case SetPhone:
		if p.Phone == nil {
			c.Missing("payload.phone")
		} else if *p.Phone != "" {
			*p.Phone = input.Numeral(fault.Parse(c, "payload.phone", string(*p.Phone), ParsePhone))
		}
	case Note:
		if n := utf8.RuneCountInString(strings.TrimSpace(p.Text)); n == 0 || n > maxText {
			c.Fail("payload.text", "must be 1 to %d characters", maxText)
		}
	case VisitTask:
		fault.Parse(c, "payload.due_date", p.DueDate, civil.ParseDate)
		p.Status = fault.OneOf(c, "payload.status", p.Status, "planned", "done")
	case SetLaborActive, SetPostpartumActive:
		if p.Active == nil {
			c.Missing("payload.active")
		}
	case AlertAck, AlertResolve:
		p.AlertEventID = strings.ToLower(c.Required("payload.alert_event_id", p.AlertEventID, 36))
	}
}

func (items *Checkin) check(c *fault.Checks) {
	answer := func(name string, value *string, allowed ...string) {
		if *value != "" && !slices.Contains(allowed, *value) {
			*value = fault.OneOf(c, "payload.items."+name, *value, allowed...)
		}
	}
	answer("bleeding", &items.Bleeding, "none", "light", "moderate", "heavy")
	answer("fever", &items.Fever, "no", "yes")
	answer("headache_vision", &items.HeadacheVision, "no", "yes")
	answer("pain", &items.Pain, "none", "mild", "moderate", "severe")
}

// ReadStored reads a payload that has been accepted.
func ReadStored(t Type, raw []byte) (p Payload) {
	_ = json.Unmarshal(raw, &p) // it was read before it was stored
	p.check(&fault.Checks{}, t) // for its spelling of each choice
	return p
}
