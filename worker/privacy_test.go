package worker

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"
)

func TestAnActivitysErrorTextStaysOutOfTheHistory(t *testing.T) {
	for _, failing := range []func(context.Context) error{
		func(context.Context) error { return errors.New("warfarin") },
		func(context.Context) error { panic("warfarin") },
	} {
		var log bytes.Buffer
		env := new(testsuite.WorkflowTestSuite).NewTestActivityEnvironment()
		env.SetWorkerOptions(worker.Options{Interceptors: []interceptor.WorkerInterceptor{&privacy{log: slog.New(slog.NewTextHandler(&log, nil))}}})
		env.RegisterActivity(failing)
		_, err := env.ExecuteActivity(failing)
		require.Error(t, err)
		require.NotContains(t, err.Error(), "warfarin")
		require.Contains(t, log.String(), "warfarin")
	}
}
