package activities

import (
	"cmp"
	"context"
	"time"

	"tend/internal/dosing"
	"tend/models"
)

// A dose's timer fires early, so that Temporal's own work is over when the
// instant comes. That serves a few doses an instant. The rest of a crowd is
// sent by the pacer, and their workflows look in afterwards, one by one.
const (
	earliestWake = 30 * time.Second
	latestWake   = 3 * time.Second

	crowd        = 20
	afterCrowd   = 20 * time.Second
	crowdSpacing = 100 * time.Millisecond
)

// PlanDoses extends a medication's plan.
func (a *Activities) PlanDoses(ctx context.Context, medicationID int64) (models.Plan, error) {
	return a.Store.PlanDoses(ctx, medicationID)
}

// DoseState is where a dose stands and what comes next.
type DoseState struct {
	Status dosing.Status
	Step   dosing.Step `json:",omitempty"`
	At     time.Time   `json:",omitzero"` // of the step
	WakeAt time.Time   `json:",omitzero"` // when to call AdvanceDose
	MissAt time.Time   `json:",omitzero"`
}

func stateOf(d *models.Dose) DoseState {
	if d == nil {
		return DoseState{Status: dosing.Cancelled}
	}
	state := DoseState{Status: d.Status}
	if state.Step, state.At = d.Next(); state.Step == dosing.NoStep {
		return state
	}
	state.WakeAt, state.MissAt = state.At, d.MissAt
	return state
}

// LoadDose reads a dose's state.
func (a *Activities) LoadDose(ctx context.Context, id int64) (DoseState, error) {
	dose, err := a.Store.DoseByID(ctx, id)
	state := stateOf(dose)
	if state.Step == dosing.NoStep {
		return state, err
	}
	place, err := a.Store.PlaceInCrowd(ctx, dose)
	if place >= crowd {
		state.WakeAt = state.At.Add(afterCrowd + time.Duration(place)*crowdSpacing)
	} else if state.Step != dosing.Miss {
		const goldenRatio = 0x9E3779B97F4A7C15 // scatters consecutive IDs evenly
		share := float64(uint64(id)*goldenRatio) / (1 << 64)
		state.WakeAt = state.At.Add(-latestWake - time.Duration(share*float64(earliestWake-latestWake))).Truncate(time.Millisecond)
	}
	return state, err
}

// AdvanceDose holds until at, then takes whatever step the database says is
// due. So an answer or edit that comes during the hold is respected.
func (a *Activities) AdvanceDose(ctx context.Context, id int64, at time.Time) (DoseState, error) {
	dose, err := a.Store.DoseByID(ctx, id)
	if err != nil {
		return DoseState{}, err
	}
	if !stateOf(dose).At.Equal(at) {
		return a.LoadDose(ctx, id)
	}
	a.prepareToReach(ctx, dose.UserID, at)
	if !a.holdUntil(ctx, at) {
		return stateOf(dose), ctx.Err()
	}
	started, err := a.Store.TakeDoseSteps(ctx, models.DoseBatch{UserIDs: []string{dose.UserID}}, a.channels())
	_, sendErr := a.attempt(ctx, started.Attempts...)
	if err = cmp.Or(err, started.Failed[id], sendErr); err != nil { // another dose's failure is for its own workflow
		return DoseState{}, err
	}
	return a.LoadDose(ctx, id)
}

// SendSummary sends a person's weekly summary if it is due, and returns when the next one is.
func (a *Activities) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	return a.Store.SendSummary(ctx, userID)
}
