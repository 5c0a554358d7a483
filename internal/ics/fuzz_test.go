package ics

import (
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func requireStorable(t *testing.T, texts ...string) {
	for _, text := range texts {
		require.True(t, utf8.ValidString(text) && !strings.Contains(text, "\x00"), "%q", text)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(teamFeed(f)))
	f.Add([]byte(calendar(easternZone("Home"), vevent("DTSTART;TZID=Home:20260704T120000", "RDATE:20260705T120000/PT1H"))))
	f.Add([]byte(events("UID:a DTSTART:20260302 RRULE:FREQ=WEEKLY | UID:a RECURRENCE-ID;RANGE=THISANDFUTURE:20260309 DTSTART:20260310T100000Z")))
	f.Add([]byte("\xff\xfeB\x00E\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		feed, err := Read(t.Context(), data, year2026)
		if err != nil {
			require.Zero(t, feed)
			return
		}
		requireStorable(t, append(feed.Warnings, feed.Name)...)
		require.True(t, slices.IsSortedFunc(feed.Occurrences, func(a, b Occurrence) int { return a.Start.Compare(b.Start) }))
		for _, o := range feed.Occurrences {
			requireStorable(t, o.UID, o.Title, o.Description, o.Location, o.Zone.String())
			require.True(t, !o.End.Before(o.Start) && o.Start.Before(year2026.To) && !o.End.Before(year2026.From), "%v", o)
		}
	})
}

func FuzzRule(f *testing.F) {
	f.Add("20260105T090000", "FREQ=MONTHLY;BYDAY=MO,-1FR;BYSETPOS=1,-1;COUNT=9")
	f.Add("19691231", "FREQ=YEARLY;INTERVAL=3;BYWEEKNO=1,-1;WKST=SU;UNTIL=20270101T000000Z")
	f.Add("20251231T235959Z", "FREQ=SECONDLY;INTERVAL=7919;BYHOUR=3;BYYEARDAY=-1,5")
	f.Fuzz(func(t *testing.T, startText, text string) {
		start, err := parseStamp(startText)
		if err != nil {
			return
		}
		r, err := parseRule(text, start)
		if err != nil {
			return
		}
		previous, last := wallOf(2026, 1, 1)-1, wallOf(2027, 1, 1)
		for w := range r.between(previous+1, last, newBudget()) {
			if w <= previous || w < r.start || w > min(last, r.until) {
				t.Fatalf("%s follows %s", w.time(), previous.time())
			}
			previous = w
		}
	})
}

func FuzzValues(f *testing.F) {
	for _, value := range []string{"20260523T170000Z", "2026-05-23", "-P1W2DT3H4M5S", "UTC+05:30"} {
		f.Add(value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		if s, err := parseStamp(value); err == nil && s.wall.time().Year() < 10_000 {
			again, err := parseStamp(s.String())
			require.NoError(t, err)
			require.Equal(t, s.wall, again.wall)
		}
		if l, err := parseDuration(value); err == nil {
			require.Less(t, max(l.total(), -l.total()), int64(1000*365*day))
		}
		if offset, ok := parseOffset(value); ok {
			require.Less(t, max(offset, -offset), day)
		}
	})
}

func FuzzDetails(f *testing.F) {
	f.Add("Uniform: White (Arrival Time:  5:30 PM (Eastern Time (US & Canada)))")
	f.Add("Please be there half an hour before the game. Don't forget to bring:<li>water &amp; İce</li>")
	f.Fuzz(func(t *testing.T, text string) {
		got := readNotes("", plainText(text, maxDescription)).details(&Occurrence{Start: year2026.From, Zone: time.UTC})
		requireStorable(t, append(got.ItemsToBring, got.Instructions)...)
		require.LessOrEqual(t, len(got.ItemsToBring), maxItems)
		if minutes := got.EarlyArrivalMinutes; minutes != nil {
			require.True(t, *minutes >= 0 && *minutes <= maxStatedLead, *minutes)
		}
	})
}
