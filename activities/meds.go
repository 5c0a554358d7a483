package activities

import (
	"context"
	"time"

	"tend/models/meds"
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

// SendSummary sends a person's weekly summary if it is due, and returns when the next one is.
func (a *Meds) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	return a.store.SendSummary(ctx, userID)
}
