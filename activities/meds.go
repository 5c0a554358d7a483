package activities

import (
	"cmp"
	"context"
	"time"

	"go.temporal.io/sdk/activity"

	"tend/internal/dosing"
	"tend/models/meds"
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

// Meds has the activities of medications and doses.
type Meds struct {
	store  *meds.Store
	sender *Messages
	now    func() time.Time
	hold   func(context.Context, time.Time) bool
}

// PlanDoses extends a medication's plan.
func (a *Meds) PlanDoses(ctx context.Context, medicationID int64) (meds.Plan, error) {
	return a.store.PlanDoses(ctx, medicationID)
}

// DoseState is where a dose stands and what comes next.
type DoseState struct {
	Status dosing.Status
	Step   dosing.Step `json:",omitempty"`
	At     time.Time   `json:",omitzero"` // of the step
	WakeAt time.Time   `json:",omitzero"` // when to call AdvanceDose
	MissAt time.Time   `json:",omitzero"`
}

func stateOf(d *meds.Dose) DoseState {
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
func (a *Meds) LoadDose(ctx context.Context, id int64) (DoseState, error) {
	dose, err := a.store.DoseByID(ctx, id)
	state := stateOf(dose)
	if state.Step == dosing.NoStep {
		return state, err
	}
	place, err := a.store.PlaceInCrowd(ctx, dose)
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
func (a *Meds) AdvanceDose(ctx context.Context, id int64, at time.Time) (DoseState, error) {
	dose, err := a.store.DoseByID(ctx, id)
	if err != nil {
		return DoseState{}, err
	}
	if !stateOf(dose).At.Equal(at) {
		return a.LoadDose(ctx, id)
	}
	a.sender.prepareToReach(ctx, dose.UserID, at)
	if !a.holdUntil(ctx, at) {
		return stateOf(dose), ctx.Err()
	}
	started, err := a.store.TakeDoseSteps(ctx, meds.DoseBatch{UserIDs: []string{dose.UserID}}, a.sender.channels())
	_, sendErr := a.sender.attempt(ctx, started.Attempts...)
	if err = cmp.Or(err, started.Failed[id], sendErr); err != nil { // another dose's failure is for its own workflow
		return DoseState{}, err
	}
	return a.LoadDose(ctx, id)
}

// SendSummary sends a person's weekly summary if it is due, and returns when the next one is.
func (a *Meds) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	return a.store.SendSummary(ctx, userID)
}

// holdUntil gives up when the worker is stopping, so that another can take over in time.
func (a *Meds) holdUntil(ctx context.Context, at time.Time) bool {
	if a.hold != nil {
		return a.hold(ctx, at)
	}
	for left := at.Sub(a.now()); left > 0; left = at.Sub(a.now()) {
		select {
		case <-time.After(left):
		case <-ctx.Done():
			return false
		case <-activity.GetWorkerStopChannel(ctx):
			return false
		}
	}
	return true
}
