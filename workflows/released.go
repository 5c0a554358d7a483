package workflows

import "go.temporal.io/sdk/workflow"

// This file keeps the names of release 2026-12. Tend does not use them.

func Case(ctx workflow.Context, id string) error {
	_, err := withResult{}.Case(ctx, id)
	return err
}

func CalendarSync(ctx workflow.Context, id string) error {
	_, err := withResult{}.CalendarSync(ctx, id)
	return err
}

func Assignment(ctx workflow.Context, eventID string) error {
	_, err := withResult{}.Assignment(ctx, eventID)
	return err
}
