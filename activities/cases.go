package activities

import (
	"context"

	"tend/models"
)

// AdvanceCase does what the passing of time has made due in a case.
func (a *Activities) AdvanceCase(ctx context.Context, id string) (models.CaseState, error) {
	return a.Store.AdvanceCase(ctx, id)
}

// AdvanceEscalation takes the next step if it is due, and sends its messages.
func (a *Activities) AdvanceEscalation(ctx context.Context, id string) (models.EscalationState, error) {
	attempts, state, err := a.Store.AdvanceEscalation(ctx, id, a.channels())
	if err != nil {
		return state, err
	}
	_, err = a.attempt(ctx, attempts...)
	return state, err
}
