package worker

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"golang.org/x/sync/errgroup"

	"tend/internal/steady"
	"tend/workflows"
)

// resume returns once the work that a stop may have interrupted has been woken. It waits for Temporal and the database.
func (w *Workers) resume(ctx context.Context) error {
	for tries := 0; ctx.Err() == nil; tries++ {
		err := w.tryToResume(ctx)
		if _, missing := errors.AsType[*serviceerror.NamespaceNotFound](err); missing {
			return fmt.Errorf("TEND_TEMPORAL_NAMESPACE: Temporal has no namespace %q", w.Namespace)
		}
		if err == nil {
			return nil
		}
		if tries%10 == 0 && ctx.Err() == nil {
			w.Log.Warn("waiting for Temporal and the database", "error", err)
		}
		steady.Pause(ctx, time.Second)
	}
	return nil
}

// tryToResume restarts every workflow from the database if the running ones are not
// what this Tend would have started: in this namespace, of this edition, and as searchable.
func (w *Workers) tryToResume(ctx context.Context) error {
	id, err := namespaceID(ctx, w.Temporal, w.Namespace)
	if err != nil {
		return err
	}
	searchable, err := w.addSearchAttributes(ctx)
	if err != nil {
		return err
	}
	began, current := time.Now(), fmt.Sprintf("%s, edition %d, searchable %t", id, workflows.Edition, searchable)
	last, err := w.DB.LastResumed(ctx)
	if err == nil && last != current && strings.HasPrefix(last, id) {
		err = w.endRunsBefore(ctx, began)
	}
	if err != nil {
		return err
	}
	rebuilt, err := w.DB.Resume(ctx, current)
	if rebuilt {
		w.Log.Info("Temporal's store or Tend's workflows are new; restarting every workflow from the database")
	}
	return err
}

// endRunsBefore hands over from an earlier edition, whose histories the workers could not follow.
// The database has all their state. A run that this misses fails at its next task, and the watchdog restarts it.
func (w *Workers) endRunsBefore(ctx context.Context, began time.Time) error {
	var runs []listed
	query := fmt.Sprintf("ExecutionStatus = 'Running' AND StartTime <= '%s'", began.UTC().Format(time.RFC3339Nano))
	if err := list(ctx, w.Temporal, query, func(run listed) { runs = append(runs, run) }); err != nil && !isRefusal(err) {
		return err
	}
	var ending errgroup.Group
	ending.SetLimit(8)
	for _, run := range runs {
		ending.Go(func() error {
			err := w.Temporal.TerminateWorkflow(ctx, workflows.ID(run.topic, run.subject), run.runID, "Handed over to a new run, which goes on from Tend's database")
			if _, ended := errors.AsType[*serviceerror.NotFound](err); ended || isRefusal(err) {
				return nil
			}
			return err
		})
	}
	return ending.Wait()
}

func namespaceID(ctx context.Context, temporal client.Client, namespace string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	answer, err := temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: namespace})
	return answer.GetNamespaceInfo().GetId(), err
}
