package ics

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// season has text to read in every event. One in ten is a series of ten weeks.
func season(size int) []byte {
	var all []string
	for i := range size {
		start := year2026.From.AddDate(0, 0, 1+i%280).Add(17 * time.Hour).Format("20060102T150405")
		lines := []string{
			fmt.Sprintf("UID:event-%d@example.com", i), "DTSTAMP:20260101T000000Z", fmt.Sprintf("SUMMARY:Otters vs team %d", i),
			"DTSTART;TZID=America/Chicago:" + start, "DURATION:PT1H30M", `LOCATION:Riverside Park\n12 Mill Road\, Springfield`, "GEO:39.78;-89.65",
			"DESCRIPTION:Uniform: White (Arrival Time:  4:30 PM (Central Time (US & Can\n ada)))\\nBring water\\, shin guards and a snack.",
		}
		if i%10 == 0 {
			lines = append(lines, "RRULE:FREQ=WEEKLY;COUNT=10")
		}
		all = append(all, vevent(lines...))
	}
	return []byte(calendar(all...))
}

func BenchmarkRead5000Events(b *testing.B) {
	data := season(5000)
	b.ReportAllocs()
	for b.Loop() {
		feed, err := Read(b.Context(), data, year2026)
		require.NoError(b, err)
		require.Equal(b, 9500, len(feed.Occurrences))
	}
}

// The two sizes take turns, so that a busy machine slows both alike. Each read
// starts with no spare memory, as an hourly sync does. Otherwise only the large
// one would pay for new pages.
func BenchmarkTenTimesTheEvents(b *testing.B) {
	cost := func(data []byte) time.Duration {
		debug.FreeOSMemory()
		began := time.Now()
		_, err := Read(b.Context(), data, year2026)
		require.NoError(b, err)
		return time.Since(began)
	}
	small, large := season(500), season(5000)
	var smallCost, largeCost time.Duration
	for b.Loop() {
		smallCost += cost(small)
		largeCost += cost(large)
	}
	b.ReportMetric(float64(largeCost)/float64(smallCost), "ratio")
	b.ReportMetric(0, "ns/op")
}

func BenchmarkWorstFeeds(b *testing.B) {
	const start = "DTSTART;TZID=America/Chicago:19900101T000000"
	for _, c := range []struct {
		name, events string
		want         error
	}{
		{"every second", repeated(1, start, "RRULE:FREQ=SECONDLY"), errTooMany},
		{"5000 never match", repeated(5000, start, "RRULE:FREQ=SECONDLY;BYMONTH=2;BYMONTHDAY=30"), nil},
		{"5000 costly", repeated(5000, start, "RRULE:FREQ=SECONDLY", "EXRULE:FREQ=SECONDLY"), errCostlyFeed},
		{"10 MB of requests", repeated(1000, "DTSTART:20260101", "DESCRIPTION:"+strings.Repeat(strings.Repeat("bring it, come 1 ", 28)+". ", 20)), nil},
	} {
		data := []byte(calendar(c.events))
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := Read(b.Context(), data, year2026)
				require.Equal(b, c.want, err)
			}
		})
	}
}
