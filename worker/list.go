package worker

import (
	"context"
	"strings"

	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"tend/models/db"
	"tend/workflows"
)

// listed is a run of one of Tend's workflows.
type listed struct {
	topic          db.Topic
	subject, runID string
}

// list reports each of Tend's own runs that a query finds. The namespace may have others.
func list(ctx context.Context, temporal client.Client, query string, found func(listed)) error {
	kinds, request := workflows.Kinds(), &workflowservice.ListWorkflowExecutionsRequest{Query: query, PageSize: 1000}
	for {
		page, err := temporal.ListWorkflow(ctx, request)
		if err != nil {
			return err
		}
		for _, run := range page.GetExecutions() {
			topic, subject, _ := strings.Cut(run.GetExecution().GetWorkflowId(), "/")
			_, known := kinds[db.Topic(topic)]
			if queue := run.GetTaskQueue(); known && (queue == workflows.Queue || queue == workflows.UrgentQueue) {
				found(listed{db.Topic(topic), subject, run.GetExecution().GetRunId()})
			}
		}
		if request.NextPageToken = page.GetNextPageToken(); len(request.NextPageToken) == 0 {
			return nil
		}
	}
}
