package cases

import (
	"encoding/json"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/civil"
	"tend/internal/labor"
	"tend/models/cases"
)

type caseStatus struct {
	CaseID  string `json:"case_id"`
	Status  string `json:"status"`
	Claimed bool   `json:"claimed"`
}

func statusOf(c *cases.Case) caseStatus {
	if c.Closed() {
		return caseStatus{c.ID, "closed", c.Claimed()}
	}
	return caseStatus{c.ID, "active", c.Claimed()}
}

type caseView struct {
	caseStatus
	Label            string     `json:"label,omitempty"`
	LaborActive      bool       `json:"labor_active"`
	PostpartumActive bool       `json:"postpartum_active"`
	LastEventTS      *time.Time `json:"last_event_ts"`
	ActiveAlerts     int        `json:"active_alerts"`
	LastEntryTS      *time.Time `json:"last_entry_ts,omitempty"`
	DueDate          civil.Date `json:"due_date,omitempty"`
	Phone            string     `json:"phone,omitempty"`
	MidwifeContact   *contact   `json:"midwife_contact,omitempty"`
	EmergencyNumber  string     `json:"emergency_number,omitempty"`
	*caseDates
	*caseMidwives
}

type contact struct {
	Name  string `json:"name,omitempty"`
	Phone string `json:"phone,omitempty"`
}

func (v caseView) with(contacts cases.Contacts) caseView {
	if published := (contact{contacts.MidwifeName, contacts.MidwifePhone}); published != (contact{}) {
		v.MidwifeContact = &published
	}
	v.EmergencyNumber = contacts.Emergency
	return v
}

type caseDates struct {
	CreatedAt         time.Time  `json:"created_at"`
	ClosedAt          *time.Time `json:"closed_at"`
	JoinCodeExpiresAt *time.Time `json:"join_code_expires_at"`
}

type caseMidwives struct {
	MidwifeID       *string `json:"midwife_id"`
	BackupMidwifeID *string `json:"backup_midwife_id"`
}

func viewOf(c *cases.Case, forMidwife, full bool) caseView {
	view := caseView{
		caseStatus: statusOf(c), ActiveAlerts: c.ActiveAlerts, LastEntryTS: c.LastEntryAt, DueDate: c.DueDate, Phone: c.Flags.Phone,
		LaborActive: c.Flags.Labor.Active && !c.Closed(), PostpartumActive: c.Flags.Postpartum.Active && !c.Closed(),
	}
	if !c.Flags.LastEvent.IsZero() {
		view.LastEventTS = &c.Flags.LastEvent
	}
	if forMidwife {
		view.Label = c.Name()
	}
	if full {
		view.caseDates = &caseDates{c.CreatedAt, c.ClosedAt, c.JoinCodeExpiresAt}
	}
	if full && forMidwife {
		view.caseMidwives = &caseMidwives{c.MidwifeID, c.BackupMidwifeID}
	}
	return view
}

type envelope struct {
	EventID  string          `json:"event_id"`
	CaseID   string          `json:"case_id"`
	Type     labor.Type      `json:"type"`
	TS       string          `json:"ts"`
	ServerTS time.Time       `json:"server_ts"`
	Track    string          `json:"track"`
	Source   labor.Source    `json:"source"`
	PayloadV int             `json:"payload_v"`
	Payload  json.RawMessage `json:"payload"`
	ActorID  *string         `json:"actor_id,omitempty"`
}

// envelopeFor is the one way out for an event, so that no route shows the woman a midwife's identity.
func envelopeFor(c *gin.Context) func(*cases.CaseEvent) envelope {
	return func(e *cases.CaseEvent) envelope {
		view := envelope{e.EventID, e.CaseID, e.Type, e.RelayedTS(), e.ServerTS, e.Type.Track(), e.Source, 1, e.RelayedPayload(), e.ActorID}
		if rest.User(c) == nil {
			view.ActorID = nil
			if e.Type.IsRecord() {
				view.Payload = json.RawMessage("{}")
			}
		}
		return view
	}
}
