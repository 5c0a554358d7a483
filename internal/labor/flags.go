package labor

import "time"

// Toggle is the setting with the latest time, whenever it arrived.
type Toggle struct {
	Active bool      `json:"active"`
	At     time.Time `json:"at"`
}

// Set reports whether anyone has said either way.
func (t Toggle) Set() bool { return !t.At.IsZero() }

// Flags is what a case's summary shows of the events that clients sent.
type Flags struct {
	Labor      Toggle    `json:"labor"`
	Postpartum Toggle    `json:"postpartum"`
	LastEvent  time.Time `json:"last_event"`
	// Phone is the woman's number, as of PhoneAt.
	Phone   string    `json:"phone,omitempty"`
	PhoneAt time.Time `json:"phone_at,omitzero"`
}

// Apply takes one more event, in order of arrival.
func (f *Flags) Apply(e Event) {
	if e.At.After(f.LastEvent) {
		f.LastEvent = e.At
	}
	switch {
	case e.Type == SetPhone && !e.At.Before(f.PhoneAt):
		f.Phone, f.PhoneAt = string(*e.Payload.Phone), e.At
	case e.Type == SetLaborActive && !e.At.Before(f.Labor.At):
		f.Labor = Toggle{*e.Payload.Active, e.At}
	case e.Type == SetPostpartumActive && !e.At.Before(f.Postpartum.At):
		f.Postpartum = Toggle{*e.Payload.Active, e.At}
	}
}
