package worker

import (
	"context"
	"log/slog"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/temporal"

	"tend/activities"
	"tend/internal/steady"
	"tend/models/db"
	"tend/workflows"
)

// privacy keeps error text, which can quote a row, out of Temporal's histories.
// The text goes to the log. It also gives urgent activities their own connections.
type privacy struct {
	interceptor.WorkerInterceptorBase
	log *slog.Logger
}

func (p *privacy) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &privateActivity{interceptor.ActivityInboundInterceptorBase{Next: next}, p.log}
}

type privateActivity struct {
	interceptor.ActivityInboundInterceptorBase
	log *slog.Logger
}

func (p *privateActivity) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (result any, err error) {
	info := activity.GetInfo(ctx)
	if ctx = db.ViaWorkflow.With(ctx); info.TaskQueue == workflows.UrgentQueue {
		ctx = db.InLane(ctx, db.LaneUrgent)
	}
	err = steady.Try(func() error {
		result, err = p.Next.ExecuteActivity(ctx, in)
		return err
	})
	if err != nil && !activities.IsFeedFailure(err) {
		p.log.Error("an activity failed and will be retried", "activity", info.ActivityType.Name, "workflow", info.WorkflowExecution.ID, "error", err)
		err = temporal.NewApplicationErrorWithOptions("the worker's log has the cause", "Failed",
			temporal.ApplicationErrorOptions{Category: temporal.ApplicationErrorCategoryBenign}) // or the SDK logs it again
	}
	return result, err
}
