package activities

import (
	"context"
	"time"

	"tend/internal/steady"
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

// FollowCover hands the case's alerts to whoever is on call now.
func (a *Cases) FollowCover(ctx context.Context, id string) (cases.CaseReport, error) {
	return a.store.TakeStep(ctx, id, cases.TimerCover)
}

// RemindOfAlert reminds whoever acknowledged an urgent alert that is still unresolved.
func (a *Cases) RemindOfAlert(ctx context.Context, id string) (cases.CaseReport, error) {
	return a.store.TakeStep(ctx, id, cases.TimerReminder)
}

// caseEvery is how often the pacer looks at cases, and how long it leaves a step to the case's workflow.
const caseEvery = time.Second

// cases keeps changes of cover and reminders on time when Temporal can't.
func (p *pacer) cases(ctx context.Context, _ chan struct{}) error {
	ids, err := p.Cases.store.OverdueCases(ctx, p.badCases.IDs(time.Now()), caseEvery, peoplePerBatch)
	for _, id := range ids {
		err := steady.Try(func() error {
			_, err := p.Cases.store.TakeDueSteps(ctx, id)
			return err
		})
		if err != nil && p.db.Ping(ctx) == nil {
			setAside(p, &p.badCases, cases.TopicCase, map[string]error{id: err})
		}
	}
	return err
}
