package cases

import (
	"encoding/json"
	"math"
	"strings"
	"time"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/cases"
)

const (
	maxLaborSync = 2 << 20 // bytes
	// These are how much of her case a woman's page keeps.
	laborEventsKept = 120
	laborAlertsKept = 20
)

type laborSync struct {
	CaseID string     `json:"case_id"`
	Events rest.Batch `json:"events"`
}

// laborState is all that her page shows, so the page needs no cursor.
type laborState struct {
	Receipts   []receipt    `json:"receipts"`
	Claimed    bool         `json:"claimed"`
	Unwatched  bool         `json:"unwatched"` // an alert would reach no midwife
	Closed     bool         `json:"closed"`
	Postpartum bool         `json:"postpartum"`
	Calls      calls        `json:"calls"`
	Entries    []entry      `json:"entries"`
	Alerts     []womanAlert `json:"alerts"`
}

type receipt struct {
	EventID string `json:"event_id"`
	Refusal string `json:"refusal,omitempty"`
}

// entry is an event in the form that a sync takes.
type entry struct {
	EventID string          `json:"event_id"`
	CaseID  string          `json:"case_id"`
	Type    labor.Type      `json:"type"`
	TS      time.Time       `json:"ts"`
	Payload json.RawMessage `json:"payload"`
}

type womanAlert struct {
	Name     string         `json:"name"`
	Severity labor.Severity `json:"severity"`
	Summary  string         `json:"summary"`
	At       time.Time      `json:"at"`
	Seen     bool           `json:"seen"`
}

func (h handlers) syncLabor(v *kit.Visit) error {
	found, _, err := h.heldCase(v)
	if err != nil {
		return err
	}
	if err := v.LimitWritesOf(found.ID); err != nil {
		return err
	}
	in, err := rest.DecodeBatch[laborSync](v.Gin, maxLaborSync)
	if err != nil {
		return err
	}
	if in.CaseID != found.ID {
		return fault.New(fault.Conflict, "This browser has since joined another case. Reload the page.")
	}
	woman := cases.Actor{CaseID: found.ID}
	synced, err := h.store.SyncEventsFrom(v.Ctx, woman, rest.ClientNetwork(v.Gin), in.Events)
	if err != nil {
		return err
	}
	if synced.Panic != nil {
		_ = v.Gin.Error(synced.Panic) // Observe logs it
	}
	state, err := h.laborStateOf(v, found, woman)
	if err != nil {
		return err
	}
	state.Receipts = rest.Map(synced.Receipts, func(r *cases.Receipt) receipt { return receipt{r.EventID, refusalInWords(r.Message)} })
	return rest.OK(v.Gin, state)
}

// refusalInWords turns "payload.phone must be" into "Phone must be".
func refusalInWords(message string) string {
	return kit.Humanize(strings.TrimPrefix(message, "payload."))
}

func (h handlers) laborStateOf(v *kit.Visit, found *cases.Case, woman cases.Actor) (laborState, error) {
	watched, err := h.store.CaseIsWatched(v.Ctx, found)
	if err != nil {
		return laborState{}, err
	}
	state := laborState{Claimed: found.Claimed(), Unwatched: !watched, Closed: found.Closed(), Postpartum: found.Flags.Postpartum.Active, Entries: []entry{}}
	contacts, err := h.store.ContactsOf(v.Ctx, found)
	if err != nil {
		return state, err
	}
	state.Calls = callsOf(contacts)
	events, err := h.store.LatestCaseEvents(v.Ctx, woman, found.ID, laborEventsKept)
	if err != nil {
		return state, err
	}
	for _, e := range events {
		if e.Type.WritableBy(labor.Woman) {
			state.Entries = append(state.Entries, entry{e.EventID, e.CaseID, e.Type, e.HappenedAt, e.RelayedPayload()})
		}
	}
	alerts, err := h.alerts(v, woman, cases.AlertFilter{CaseID: found.ID, OnlyActive: true, Before: math.MaxInt64, Limit: laborAlertsKept})
	state.Alerts = rest.Map(alerts, func(a alertRow) womanAlert {
		return womanAlert{a.Name, a.Severity, a.Explain.Summary, a.TriggerAt, a.Acknowledged}
	})
	return state, err
}
