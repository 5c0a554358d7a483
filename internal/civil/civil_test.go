package civil

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestClocksAsPeopleTypeThem(t *testing.T) {
	for typed, want := range map[string]string{
		"08:00": "08:00", "8:00": "08:00", "20:30:15": "20:30:15", "00:00": "00:00", "23:59:59": "23:59:59",
		"8:30 pm": "20:30", "8:30PM": "20:30", "8:30\u202fPM": "20:30", "8 p.m.": "20:00", "8am": "08:00",
		"12:00 am": "00:00", "12:15 pm": "12:15", "11:45:10 AM": "11:45:10",
	} {
		got, err := ParseClock(typed)
		require.NoError(t, err, typed)
		require.Equal(t, want, got.String(), typed)
	}
	for _, typed := range []string{"", "8", "24:00", "8:60", "8:5", "13:00 pm", "0:30 am", "08:00:60", "noonish", "-1:00", "8:00Z"} {
		_, err := ParseClock(typed)
		require.Error(t, err, typed)
	}
}

func TestDaylightSaving(t *testing.T) {
	for _, c := range []struct{ zone, day, clock, want string }{
		{"America/Chicago", "2027-03-14", "02:30", "2027-03-14T03:30:00-05:00"},
		{"America/Chicago", "2027-11-07", "01:30", "2027-11-07T01:30:00-05:00"},
		{"America/Chicago", "2027-11-07", "02:30", "2027-11-07T02:30:00-06:00"},
		{"Europe/London", "2027-03-28", "01:30", "2027-03-28T02:30:00+01:00"},
		{"Europe/London", "2027-10-31", "01:30", "2027-10-31T01:30:00+01:00"},
		{"Australia/Lord_Howe", "2027-10-03", "02:15", "2027-10-03T02:45:00+11:00"},
		{"Australia/Lord_Howe", "2027-04-04", "01:30", "2027-04-04T01:30:00+11:00"},
		{"America/Santiago", "2026-09-06", "00:00", "2026-09-06T01:00:00-03:00"},
		{"Pacific/Kiritimati", "2028-02-29", "00:00", "2028-02-29T00:00:00+14:00"},
	} {
		zone, err := Zone(c.zone)
		require.NoError(t, err)
		clock, err := ParseClock(c.clock)
		require.NoError(t, err)
		require.Equal(t, c.want, Stamp(Date(c.day).At(clock, zone), zone))
	}
}

func TestAtFindsTheFirstInstantThatShowsAClockTime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, name := range []string{"America/Chicago", "Europe/London", "Australia/Lord_Howe", "Pacific/Auckland", "Pacific/Pago_Pago"} {
		zone, err := Zone(name)
		require.NoError(t, err)
		for range 20_000 {
			instant := time.Unix(1_790_000_000+random.Int64N(3*365*secondsPerDay), 0)
			day, clock := DateOf(instant, zone), ClockOf(instant, zone)
			got := day.At(clock, zone)
			if got.After(instant) || DateOf(got, zone) != day || ClockOf(got, zone) != clock {
				t.Fatalf("%s %s in %s gave %s", day, clock, name, got.In(zone))
			}
		}
	}
}

func TestDates(t *testing.T) {
	day, err := ParseDate("2028-02-28T00:00:00")
	require.NoError(t, err)
	require.Equal(t, Date("2028-03-01"), day.AddDays(2))
	require.Equal(t, 366, Date("2029-02-28").DaysSince(day))
	for _, typed := range []string{"2027-02-29", "01/02/2027", "2027-1-2", "2027-01-023"} {
		_, err := ParseDate(typed)
		require.Error(t, err, typed)
	}
}

func TestInstantsNeedAnOffset(t *testing.T) {
	for _, typed := range []string{"2026-05-23T08:00:00-05:00", "2026-05-23T13:00:00.000Z", "2026-05-23 08:00:00-0500", "2026-05-23T08:00-05"} {
		got, err := ParseInstant(typed)
		require.NoError(t, err, typed)
		require.Equal(t, time.Date(2026, 5, 23, 13, 0, 0, 0, time.UTC), got)
	}
	for _, typed := range []string{"2026-05-23T08:00:00", "2026-05-23", "0001-01-01T00:00:00Z", "soon"} {
		_, err := ParseInstant(typed)
		require.Error(t, err, typed)
	}
}

func TestTheServersZoneIsNobodys(t *testing.T) {
	for _, name := range []string{"", "Local", "localtime", "Mars/Olympus", "../etc/passwd"} {
		_, err := Zone(name)
		require.Error(t, err, name)
	}
}

func TestWeekdays(t *testing.T) {
	var set Weekdays
	for _, typed := range []string{"Sunday", "tues.", "TH"} {
		day, err := ParseWeekday(typed)
		require.NoError(t, err)
		set |= day
	}
	require.Equal(t, []string{"tue", "thu", "sun"}, set.Names())
	_, err := ParseWeekday("t")
	require.Error(t, err)
}
