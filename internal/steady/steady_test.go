package steady_test

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/steady"
)

func TestALoopOutlivesPanicsAndHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		ctx, stop := context.WithCancel(t.Context())
		passes := 0
		loop := steady.Loop{Log: slog.New(slog.NewTextHandler(&log, nil)), Trouble: "it failed", Every: time.Millisecond, Limit: time.Second}
		loop.Run(ctx, func(ctx context.Context) error {
			switch passes++; passes {
			case 1, 2:
				panic("a bad row")
			case 3:
				<-ctx.Done()
				return ctx.Err()
			}
			stop()
			return nil
		})
		require.Equal(t, 4, passes)
		require.Equal(t, 1, strings.Count(log.String(), "it failed"))
		require.Contains(t, log.String(), "panic: a bad row")
	})
}

func TestARowRestsLongerEachTimeAndIsThenForgotten(t *testing.T) {
	var aside steady.SetAside[int]
	now := time.Unix(0, 0)
	for i, seconds := range []time.Duration{1, 2, 4, 8, 16, 30, 30} {
		require.Equal(t, i == 0, aside.Add(7, now))
		now = now.Add(seconds * time.Second)
		require.Equal(t, []int{7}, aside.IDs(now.Add(-time.Millisecond)))
		require.Empty(t, aside.IDs(now))
	}
	require.Empty(t, aside.IDs(now.Add(time.Minute)))
	require.True(t, aside.Add(7, now))
}
