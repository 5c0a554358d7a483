package worker

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/operatorservice/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"tend/internal/steady"
	"tend/workflows"
)

// MissingSearchAttributes lists those of Tend's that the client's namespace lacks. It asks by
// using each in a query, because a key for one namespace may not ask the cluster.
func MissingSearchAttributes(ctx context.Context, temporal client.Client) (missing []string, err error) {
	for _, name := range workflows.SearchAttributeNames() {
		_, err := temporal.ListWorkflow(ctx, &workflowservice.ListWorkflowExecutionsRequest{PageSize: 1, Query: "WorkflowId = 'none' AND " + name + " = 'none'"})
		if isRefusal(err) {
			missing = append(missing, name)
		} else if err != nil {
			return nil, err
		}
	}
	return missing, nil
}

// isRefusal reports whether Temporal answered, and would answer the same again.
func isRefusal(err error) bool {
	_, invalid := errors.AsType[*serviceerror.InvalidArgument](err)
	_, forbidden := errors.AsType[*serviceerror.PermissionDenied](err)
	_, unknown := errors.AsType[*serviceerror.Unimplemented](err)
	return invalid || forbidden || unknown
}

// CommandsToAdd returns what an operator runs to add search attributes: on a cluster, and on Temporal Cloud.
func CommandsToAdd(namespace string, names []string) (cluster, cloud string) {
	cluster, cloud = "temporal operator search-attribute create --namespace "+namespace, "tcld namespace search-attributes add --namespace "+namespace
	for _, name := range names {
		cluster, cloud = cluster+" --name "+name+" --type Keyword", cloud+" --search-attribute "+name+"=Keyword"
	}
	return cluster, cloud
}

// addSearchAttributes registers those that are missing, if it may, and reports whether the namespace has them all.
func (w *Workers) addSearchAttributes(ctx context.Context) (bool, error) {
	missing, err := MissingSearchAttributes(ctx, w.Temporal)
	if len(missing) == 0 {
		return err == nil, err
	}
	request := &operatorservice.AddSearchAttributesRequest{Namespace: w.Namespace, SearchAttributes: map[string]enums.IndexedValueType{}}
	for _, name := range missing {
		request.SearchAttributes[name] = enums.INDEXED_VALUE_TYPE_KEYWORD
	}
	// Another worker may be adding them too, so what counts is whether they appear.
	patience := 15 * time.Second
	if _, err = w.Temporal.OperatorService().AddSearchAttributes(ctx, request); isRefusal(err) {
		patience = 0
	}
	for began := time.Now(); time.Since(began) < patience && ctx.Err() == nil; steady.Pause(ctx, 200*time.Millisecond) {
		if missing, err = MissingSearchAttributes(ctx, w.Temporal); len(missing) == 0 && err == nil {
			steady.Pause(ctx, namespaceRefresh)
			return true, nil
		}
	}
	w.Log.Warn("Temporal's namespace lacks Tend's search attributes, so workflows can't be found by person or stage. `tend doctor` prints the command to add them.")
	return false, nil
}

// namespaceRefresh is how long the rest of a Temporal server takes to learn what one part of it knows.
const namespaceRefresh = 2 * time.Second
