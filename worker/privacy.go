package worker

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/temporal"
)

// privacy keeps error text, which can quote a row, out of Temporal's histories.
// The text goes to the log.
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
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			info := activity.GetInfo(ctx)
			p.log.Error("an activity failed and will be retried", "activity", info.ActivityType.Name, "workflow", info.WorkflowExecution.ID, "error", err)
			err = temporal.NewApplicationErrorWithOptions("the worker's log has the cause", "Failed",
				temporal.ApplicationErrorOptions{Category: temporal.ApplicationErrorCategoryBenign}) // or the SDK logs it again
		}
	}()
	return p.Next.ExecuteActivity(ctx, in)
}
