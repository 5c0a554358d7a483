package workflows_test

import (
	"compress/gzip"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"
	sdklog "go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"

	"tend/workflows"
)

var handedOver = regexp.MustCompile(`^testdata/2026-12/(Dose|Case|Escalation|CalendarSync|Assignment)-`)

// Each folder in testdata has histories as a release recorded them. None is ever replaced.
// A run of an earlier edition is not replayed but handed over, which e2e tests.
func TestEveryReleasedHistoryReplays(t *testing.T) {
	replayer := worker.NewWorkflowReplayer()
	for _, kind := range workflows.Kinds() {
		replayer.RegisterWorkflow(kind.Func)
	}
	recorded, err := filepath.Glob("testdata/*/*.json.gz")
	require.NoError(t, err)
	types := map[string]bool{}
	for _, path := range recorded {
		if handedOver.MatchString(filepath.ToSlash(path)) {
			continue
		}
		file, err := os.Open(path)
		require.NoError(t, err)
		reader, err := gzip.NewReader(file)
		require.NoError(t, err)
		history, err := client.HistoryFromJSON(reader, client.HistoryJSONOptions{})
		require.NoError(t, err)
		require.NoError(t, file.Close())
		require.NoError(t, replayer.ReplayWorkflowHistory(sdklog.NewStructuredLogger(slog.New(slog.DiscardHandler)), history), path)
		types[history.GetEvents()[0].GetWorkflowExecutionStartedEventAttributes().GetWorkflowType().GetName()] = true
	}
	require.Len(t, types, len(workflows.Kinds()), "every workflow needs a recorded history: see docs/architecture.md")
}
