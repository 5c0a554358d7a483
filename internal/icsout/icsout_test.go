package icsout_test

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	ical "github.com/arran4/golang-ical"
	"github.com/stretchr/testify/require"

	"tend/internal/ics"
	"tend/internal/icsout"
)

var (
	day     = time.Date(2027, 3, 13, 0, 0, 0, 0, time.UTC)
	kickoff = day.Add(17 * time.Hour)
)

func game(title string) icsout.Event {
	return icsout.Event{UID: "1@tend", Title: title, Start: kickoff, End: kickoff.Add(time.Hour), Modified: day}
}

// parse checks the form of every line, and reads the feed with an independent library.
func parse(t *testing.T, feed []byte) *ical.Calendar {
	t.Helper()
	require.True(t, bytes.HasSuffix(feed, []byte("\r\n")))
	for line := range strings.SplitSeq(string(feed), "\r\n") {
		require.LessOrEqual(t, len(line), 75)
		require.True(t, utf8.ValidString(line), "%q", line)
		require.False(t, strings.ContainsAny(line, "\r\n"), "%q", line)
	}
	calendar, err := ical.ParseCalendar(bytes.NewReader(feed))
	require.NoError(t, err)
	return calendar
}

func onlyTitle(t *testing.T, feed []byte) string {
	t.Helper()
	events := parse(t, feed).Events()
	require.Len(t, events, 1)
	return events[0].GetProperty(ical.ComponentPropertySummary).Value
}

func read(t *testing.T, feed []byte) ics.Feed {
	t.Helper()
	got, err := ics.Read(t.Context(), feed, ics.Options{From: day.AddDate(0, 0, -7), To: day.AddDate(0, 0, 7)})
	require.NoError(t, err)
	require.Empty(t, got.Warnings)
	return got
}

func TestTextComesBackUnchanged(t *testing.T) {
	for _, text := range []string{
		"Lions, Tigers; and \"Bears\": C:\\new\\, too\nsecond line",
		strings.Repeat("Fußball ⚽ 👨‍👩‍👧, ", 20) + "!",
		"x\nEND:VEVENT\nBEGIN:VEVENT\nUID:2\nDTSTART:20270313T100000Z\nSUMMARY:forged",
	} {
		event := game(text)
		event.Description = text
		feed := icsout.Write("Sam; rides, games", []icsout.Event{event})
		require.Equal(t, text, onlyTitle(t, feed))

		got := read(t, feed)
		require.Equal(t, "Sam; rides, games", got.Name)
		require.Len(t, got.Occurrences, 1)
		require.Equal(t, text, got.Occurrences[0].Title)
		require.Equal(t, text, got.Occurrences[0].Description)
	}
}

func TestRandomTitlesSurviveFolding(t *testing.T) {
	random, alphabet := rand.New(rand.NewPCG(1, 2)), []rune("an \t,;:\"\\\né⚽𝄞")
	for range 500 {
		title := "["
		for range random.IntN(200) {
			title += string(alphabet[random.IntN(len(alphabet))])
		}
		title += "]"
		require.Equal(t, title, onlyTitle(t, icsout.Write("Tend", []icsout.Event{game(title)})))
	}
}

func TestNoFieldCanAddALine(t *testing.T) {
	const text = "a\r\nURL:1\rURL:2\u2028URL:3\x00\x1b\xff"
	event := game(text)
	event.UID, event.Description, event.Location = text, text, text
	feed := icsout.Write(text, []icsout.Event{event})
	require.Equal(t, "a\nURL:1\nURL:2\nURL:3\ufffd", onlyTitle(t, feed))
	require.NotContains(t, string(feed), "\nURL")
}

func TestTimes(t *testing.T) {
	west := time.FixedZone("", -5*3600)
	for name, c := range map[string]struct {
		event icsout.Event
		end   time.Time
	}{
		"in another zone":      {icsout.Event{Start: kickoff.In(west), End: kickoff.Add(time.Hour).In(west)}, kickoff.Add(time.Hour)},
		"of no length":         {icsout.Event{Start: kickoff, End: kickoff}, kickoff},
		"two days":             {icsout.Event{Start: day.In(west), End: day.AddDate(0, 0, 2), AllDay: true}, day.AddDate(0, 0, 2)},
		"all day, with no end": {icsout.Event{Start: day, AllDay: true}, day.AddDate(0, 0, 1)},
	} {
		t.Run(name, func(t *testing.T) {
			c.event.UID, c.event.Title, c.event.Location = "1@tend", "Game", "Field 3, Springfield"
			got := read(t, icsout.Write("Tend", []icsout.Event{c.event})).Occurrences
			require.Len(t, got, 1)
			require.WithinDuration(t, c.event.Start, got[0].Start, 0)
			require.WithinDuration(t, c.end, got[0].End, 0)
			require.Equal(t, c.event.AllDay, got[0].AllDay)
			require.Equal(t, c.event.UID, got[0].UID)
			require.Equal(t, c.event.Location, got[0].Location)
		})
	}
}

func TestAnEmptyFeedIsStillACalendar(t *testing.T) {
	feed := icsout.Write("Tend", nil)
	require.Len(t, parse(t, feed).Components, 1)
	require.Empty(t, read(t, feed).Occurrences)
}
