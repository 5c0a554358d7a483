package trip

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/civil"
)

func TestPlan(t *testing.T) {
	chicago, err := civil.Zone("America/Chicago")
	require.NoError(t, err)
	for start, want := range map[string][]string{
		"2026-05-23T17:00:00-05:00": {"23 16:20 CDT", "23 16:45 CDT", "23 18:50 CDT"},
		"2026-05-23T00:15:00-05:00": {"22 23:35 CDT", "23 00:00 CDT", "23 02:05 CDT"},
		"2026-03-08T03:10:00-05:00": {"08 01:30 CST", "08 01:55 CST", "08 05:00 CDT"},
		"2026-11-01T01:10:00-06:00": {"01 01:30 CDT", "01 01:55 CDT", "01 03:00 CST"},
	} {
		at, err := civil.ParseInstant(start)
		require.NoError(t, err)
		timing := Plan(Span{at, at.Add(90 * time.Minute)}, 15, 5, Drive{MinutesThere: 20, MinutesBack: 20})
		local := func(t time.Time) string { return t.In(chicago).Format("02 15:04 MST") }
		require.Equal(t, want, []string{local(timing.Leave), local(timing.Arrive), local(timing.Home)})
		require.Equal(t, 150*time.Minute, timing.Home.Sub(timing.Leave))
	}
}

func TestGuess(t *testing.T) {
	require.Equal(t, 22, Guess(41.8, -87.6, 41.9, -87.6).MinutesThere, "11.1 km")
	require.Equal(t, 120, Guess(0, 179.5, 0, -179.5).MinutesThere, "111 km, across the date line")
}
