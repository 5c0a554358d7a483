package worker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/worker"

	"tend/activities"
	"tend/internal/steady"
	"tend/models/db"
	"tend/models/messages"
	"tend/workflows"
)

// RegisterAll adds every workflow and activity to a worker.
func RegisterAll(registry worker.Registry, acts *activities.Set) {
	for _, kind := range workflows.Kinds() {
		registry.RegisterWorkflow(kind.Func)
	}
	for _, part := range acts.Parts() {
		registry.RegisterActivity(part)
	}
}

// Workers run the workflows and activities.
type Workers struct {
	DB         *db.Database
	Activities *activities.Set
	Temporal   client.Client
	Namespace  string
	Log        *slog.Logger
}

// Run works both task queues until ctx ends. It waits for Temporal if that is down.
func (w *Workers) Run(ctx context.Context) error {
	// A cached workflow costs memory, and one that is not cached only a short replay.
	worker.SetStickyWorkflowCacheSize(2000)
	for {
		if err := w.resume(ctx); err != nil || ctx.Err() != nil {
			return err
		}
		// Temporal may go down while the workers start, or come back with a new store.
		err := w.work(ctx)
		if ctx.Err() != nil {
			return nil
		}
		w.Log.Warn("the workers lost Temporal, and will start again", "error", err)
		steady.Pause(ctx, time.Second)
	}
}

func (w *Workers) work(ctx context.Context) error {
	fatal := make(chan error, 2)
	for _, queue := range []string{workflows.UrgentQueue, workflows.Queue} {
		one := worker.New(w.Temporal, queue, worker.Options{
			// A dose holds a slot while it waits for its instant; a slot is only a goroutine.
			MaxConcurrentActivityExecutionSize: 50_000,
			MaxConcurrentActivityTaskPollers:   4,
			MaxConcurrentWorkflowTaskPollers:   4,
			// After a crash, a workflow's next task waits this long for the worker that had it.
			StickyScheduleToStartTimeout: time.Second,
			WorkerStopTimeout:            messages.AttemptTimeout + 2*time.Second,
			Interceptors:                 []interceptor.WorkerInterceptor{&privacy{log: w.Log}},
			OnFatalError:                 func(err error) { fatal <- err },
		})
		RegisterAll(one, w.Activities)
		if err := one.Start(); err != nil {
			return err
		}
		defer one.Stop()
	}
	select {
	case <-ctx.Done():
		return nil
	case err := <-fatal:
		return err
	}
}

// resume wakes the work that a crash may have interrupted, or all of it if Temporal's store is new.
func (w *Workers) resume(ctx context.Context) error {
	for tries := 0; ctx.Err() == nil; tries++ {
		id, err := namespaceID(ctx, w.Temporal, w.Namespace)
		if _, missing := errors.AsType[*serviceerror.NamespaceNotFound](err); missing {
			return fmt.Errorf("TEND_TEMPORAL_NAMESPACE: Temporal has no namespace %q", w.Namespace)
		}
		var rebuilt bool
		if err == nil {
			rebuilt, err = w.DB.Resume(ctx, id)
		}
		if err == nil {
			if rebuilt {
				w.Log.Info("Temporal's store is new; restarting every workflow from the database")
			}
			return nil
		}
		if tries%10 == 0 && ctx.Err() == nil {
			w.Log.Warn("waiting for Temporal and the database", "error", err)
		}
		steady.Pause(ctx, time.Second)
	}
	return nil
}

func namespaceID(ctx context.Context, temporal client.Client, namespace string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	answer, err := temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: namespace})
	return answer.GetNamespaceInfo().GetId(), err
}
