package worker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"golang.org/x/sync/errgroup"

	"tend/models"
	"tend/workflows"
)

const (
	// relayEvery is how soon rows left by a crash, an outage or another process are picked up.
	relayEvery    = time.Second
	dispatchBatch = 100
)

// Dispatcher carries outbox rows to their workflows. A row is deleted only
// after Temporal has it. Any number may run: a repeated signal is harmless.
type Dispatcher struct {
	Store    *models.Store
	Temporal client.Client
	Log      *slog.Logger
}

// Run dispatches until ctx ends. Urgent rows have a lane of their own.
func (d *Dispatcher) Run(ctx context.Context) {
	var lanes sync.WaitGroup
	lanes.Go(func() { d.lane(ctx, true) })
	lanes.Go(func() { d.lane(ctx, false) })
	lanes.Wait()
}

func (d *Dispatcher) lane(ctx context.Context, urgent bool) {
	var warned time.Time
	for ctx.Err() == nil {
		n, err := d.batch(ctx, urgent)
		switch {
		case err != nil:
			if time.Since(warned) > time.Minute && ctx.Err() == nil {
				d.Log.Warn("the outbox is waiting", "urgent", urgent, "error", err)
				warned = time.Now()
			}
			pause(ctx, relayEvery/2)
		case n < dispatchBatch:
			select {
			case <-ctx.Done():
			case <-d.Store.Enqueued(urgent):
			case <-time.After(relayEvery):
			}
		}
	}
}

// batch dispatches the oldest rows, with one signal for all those of one subject.
func (d *Dispatcher) batch(ctx context.Context, urgent bool) (int, error) {
	changes, err := d.Store.DueChanges(ctx, urgent, dispatchBatch)
	if len(changes) == 0 {
		return 0, err
	}
	byWorkflow := map[string][]*models.Change{}
	for _, change := range changes {
		id := workflows.ID(change.Topic, change.Subject)
		byWorkflow[id] = append(byWorkflow[id], change)
	}
	var done []int64
	var mutex sync.Mutex
	var signals errgroup.Group
	signals.SetLimit(8)
	calls, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	for id, rows := range byWorkflow {
		signals.Go(func() error {
			if err := d.signal(calls, id, rows); err != nil {
				return err
			}
			mutex.Lock()
			defer mutex.Unlock()
			for _, row := range rows {
				done = append(done, row.ID)
			}
			return nil
		})
	}
	err = signals.Wait()
	if len(done) > 0 {
		err = errors.Join(err, d.Store.ForgetChanges(ctx, done))
	}
	return len(changes), err
}

func (d *Dispatcher) signal(ctx context.Context, id string, rows []*models.Change) error {
	for _, row := range rows {
		if row.Ended {
			continue
		}
		kind, known := workflows.Kinds()[row.Topic]
		if !known {
			return fmt.Errorf("outbox topic %q needs a newer Tend", row.Topic)
		}
		options := client.StartWorkflowOptions{TaskQueue: workflows.QueueFor(row.Urgent), StaticSummary: kind.Summary}
		_, err := d.Temporal.SignalWithStartWorkflow(ctx, id, workflows.Changed, nil, options, kind.Func, kind.Argument(row.Subject))
		return err
	}
	err := d.Temporal.SignalWorkflow(ctx, id, "", workflows.Changed, nil)
	if _, gone := errors.AsType[*serviceerror.NotFound](err); gone {
		return nil
	}
	return err
}
