package civil

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Whatever a parser takes, Tend writes in a form that reads back the same.
func FuzzDatesAndTimes(f *testing.F) {
	for _, text := range []string{
		"2026-05-23", "0000-01-01", "2026-02-29", "2026-05-23 noon", "8:30 P.M.", "12am", "23:59:59", "24:00", "Thurs.",
		"2026-12-19T9:05Z", "2026-05-23 08:00:00,5-0500", "1970-01-01T00:00+14", "9998-12-31T23:59:59-23:59",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if date, err := ParseDate(text); err == nil {
			require.Equal(t, date, DateOf(date.At(0, time.UTC), time.UTC))
		}
		if clock, err := ParseClock(text); err == nil {
			again, err := ParseClock(clock.String())
			require.NoError(t, err)
			require.Equal(t, clock, again)
		}
		if instant, err := ParseInstant(text); err == nil {
			again, err := time.Parse(time.RFC3339, instant.Format(time.RFC3339Nano))
			require.NoError(t, err)
			require.True(t, instant.Equal(again))
		}
		if day, err := ParseWeekday(text); err == nil {
			require.Len(t, day.Names(), 1)
		}
	})
}
