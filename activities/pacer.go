package activities

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"tend/models"
)

const (
	paceEvery = 50 * time.Millisecond
	// grace is how long the pacer leaves a step to its own workflow.
	grace = 100 * time.Millisecond

	peoplePerBatch = 100
	// batchesInFlight bounds the messages that are leased and not yet sent.
	batchesInFlight = 4
	retriesPerBatch = 20
)

// Pacer keeps messages on time when Temporal can't: in a crowd of doses, behind
// a backlog, or while it is down. It takes the same steps as the workflows'
// activities, and only those that the database says are due, so whichever comes
// second finds nothing to do.
type Pacer struct {
	*Activities
	sending sync.WaitGroup
}

// Run paces until ctx ends. Urgent work has a loop of its own.
func (p *Pacer) Run(ctx context.Context) {
	var loops sync.WaitGroup
	for _, pace := range []func(context.Context, chan struct{}) error{p.urgent, p.doses, p.queued} {
		loops.Go(func() {
			slots := make(chan struct{}, batchesInFlight)
			for ctx.Err() == nil {
				wait := paceEvery
				if err := pace(ctx, slots); err != nil && ctx.Err() == nil {
					p.Log.Warn("the pacer could not reach the database", "error", err)
					wait = 2 * time.Second
				}
				time.Sleep(wait)
			}
		})
	}
	loops.Wait()
	p.sending.Wait()
}

// inSlot starts attempts once there is room to send them, and sends them in the background.
func (p *Pacer) inSlot(ctx context.Context, slots chan struct{}, start func() ([]*models.Attempt, error)) error {
	slots <- struct{}{}
	attempts, err := start()
	if err != nil || len(attempts) == 0 {
		<-slots
		return err
	}
	p.sending.Go(func() {
		defer func() { <-slots }()
		if _, err := p.attempt(ctx, attempts...); err != nil {
			p.Log.Warn("sent messages could not be recorded, and will be looked for", "error", err)
		}
	})
	return nil
}

func (p *Pacer) urgent(ctx context.Context, slots chan struct{}) error {
	ids, err := p.Store.OverdueAlerts(ctx, grace, retriesPerBatch)
	if err != nil {
		return err
	}
	return p.inSlot(ctx, slots, func() ([]*models.Attempt, error) {
		attempts, err := p.Store.StartOverdueAttempts(ctx, true, grace, retriesPerBatch, p.channels())
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			pages, _, err := p.Store.AdvanceEscalation(ctx, id, p.channels())
			if err != nil { // its workflow meets the same error, and reports it
				continue
			}
			attempts = append(attempts, pages...)
		}
		return attempts, nil
	})
}

func (p *Pacer) doses(ctx context.Context, slots chan struct{}) error {
	due, err := p.Store.DueDoses(ctx, 20*peoplePerBatch)
	if len(due) == 0 || len(due) <= crowd && p.Store.Now().Sub(due[0].NextAt) < grace {
		return err
	}
	var people []string
	seen := map[string]bool{}
	for _, d := range due {
		if !seen[d.UserID] {
			people, seen[d.UserID] = append(people, d.UserID), true
		}
	}
	// In a different order in each worker, so that several share the crowd.
	batches := slices.Collect(slices.Chunk(people, peoplePerBatch))
	rand.Shuffle(len(batches), func(i, j int) { batches[i], batches[j] = batches[j], batches[i] })
	for _, batch := range batches {
		err = cmp.Or(p.inSlot(ctx, slots, func() ([]*models.Attempt, error) { return p.Store.AdvanceDoses(ctx, batch, p.channels()) }), err)
	}
	return err
}

// queued sends the messages that wait behind a 429, a few at a time and oldest first.
func (p *Pacer) queued(ctx context.Context, slots chan struct{}) error {
	if len(slots) > 0 || p.gate.wait(p.Store.Now()) > 0 {
		return nil
	}
	return p.inSlot(ctx, slots, func() ([]*models.Attempt, error) {
		return p.Store.StartOverdueAttempts(ctx, false, grace, retriesPerBatch, p.channels())
	})
}
