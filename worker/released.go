package worker

import (
	"context"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	"tend/activities"
)

// This file keeps the names of release 2026-12. Tend does not use them.

// Register is RegisterAll.
func Register(registry worker.Registry, acts *activities.Activities) {
	RegisterAll(registry, activities.SetOf(acts))
}

// Run is Workers.Run.
func Run(ctx context.Context, temporal client.Client, namespace string, acts *activities.Activities) error {
	return (&Workers{DB: acts.Store.Domains.DB, Activities: activities.SetOf(acts), Temporal: temporal, Namespace: namespace, Log: acts.Log}).Run(ctx)
}
