package activities

import (
	"context"

	"tend/models/cases"
)

// Cases has the activities of labor cases. Each step does nothing unless the database says that it is due.
type Cases struct{ store *cases.Store }

// ReadCase returns a case's state, and its next timer.
func (a *Cases) ReadCase(ctx context.Context, id string) (cases.CaseReport, error) {
	return a.store.TakeStep(ctx, id)
}

// ExpireJoinCode ends a code that is a week old.
func (a *Cases) ExpireJoinCode(ctx context.Context, id string) (cases.CaseReport, error) {
	return a.store.TakeStep(ctx, id, cases.TimerCode)
}

// CheckForSilence raises an alert if regular contractions have stopped arriving.
func (a *Cases) CheckForSilence(ctx context.Context, id string) (cases.CaseReport, error) {
	return a.store.TakeStep(ctx, id, cases.TimerGap)
}

// CloseIfAbandoned closes a case that no midwife has claimed and no one has used for long.
func (a *Cases) CloseIfAbandoned(ctx context.Context, id string) (cases.CaseReport, error) {
	return a.store.TakeStep(ctx, id, cases.TimerIdle)
}
