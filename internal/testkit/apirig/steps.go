package apirig

import (
	"time"

	"github.com/stretchr/testify/require"
)

// AdvanceDose takes a dose's next step if it is due, as its workflow would.
func (r *Rig) AdvanceDose(id int64) {
	r.T.Helper()
	doses := r.Activities().Meds
	state, err := doses.LoadDose(r.T.Context(), id)
	if err == nil && !state.At.IsZero() && !state.At.After(r.Clock.Now()) {
		_, err = doses.AdvanceDose(r.T.Context(), id, state.At)
	}
	require.NoError(r.T, err)
}

// AdvanceEscalation takes an escalation's next step if it is due, and sends that step's messages.
func (r *Rig) AdvanceEscalation(id string) {
	r.T.Helper()
	_, err := r.Activities().Messages.AdvanceEscalation(r.T.Context(), id)
	require.NoError(r.T, err)
}

// SyncCalendar does what a calendar's workflow would do now: fetch its feed, and store what changed.
func (r *Rig) SyncCalendar(id string) {
	r.T.Helper()
	_, err := r.Activities().Calendars.SyncCalendar(r.T.Context(), id)
	require.NoError(r.T, err)
}

// AdvanceCase does what a case's workflow would do now, and returns when it would look again.
func (r *Rig) AdvanceCase(id string) (next time.Time) {
	r.T.Helper()
	state, err := r.DB.Cases.AdvanceCase(r.T.Context(), id)
	require.NoError(r.T, err)
	return state.At
}
