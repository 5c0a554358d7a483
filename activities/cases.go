package activities

import (
	"context"

	"tend/models/cases"
)

// Cases has the activities of labor cases.
type Cases struct{ store *cases.Store }

// AdvanceCase does what the passing of time has made due in a case.
func (a *Cases) AdvanceCase(ctx context.Context, id string) (cases.CaseState, error) {
	return a.store.AdvanceCase(ctx, id)
}
