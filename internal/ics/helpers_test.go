package ics

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var year2026 = dates("2026-01-01", "2027-01-01")

func dates(from, to string) Options {
	midnight := func(s string) time.Time {
		t, err := time.Parse(time.DateOnly, s)
		if err != nil {
			panic(err)
		}
		return t
	}
	return Options{From: midnight(from), To: midnight(to)}
}

func calendar(parts ...string) string {
	return "BEGIN:VCALENDAR\nVERSION:2.0\n" + strings.Join(parts, "\n") + "\nEND:VCALENDAR\n"
}

func vevent(lines ...string) string {
	return "BEGIN:VEVENT\n" + strings.Join(lines, "\n") + "\nEND:VEVENT"
}

func mustRead(t testing.TB, text string, options Options) Feed {
	t.Helper()
	feed, err := Read(t.Context(), []byte(text), options)
	require.NoError(t, err)
	return feed
}

func written(t time.Time, allDay bool) string {
	if allDay {
		return t.Format(time.DateOnly)
	}
	return t.Format(time.RFC3339)
}

// agenda writes each occurrence as "05-23 17:00 1h30m0s Title", in UTC, with no clock if all-day.
func agenda(feed Feed) (lines []string) {
	for _, o := range feed.Occurrences {
		layout := "01-02 15:04"
		if o.AllDay {
			layout = "01-02"
		}
		length := strings.Replace(strings.Replace(o.End.Sub(o.Start).String(), "m0s", "m", 1), "h0m", "h", 1)
		lines = append(lines, strings.TrimSpace(o.Start.Format(layout)+" "+length+" "+o.Title))
	}
	return lines
}
