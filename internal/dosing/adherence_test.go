package dosing

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAckTime(t *testing.T) {
	now := minute(20)
	ts := func(t time.Time) string { return strconv.FormatInt(t.Unix(), 10) + ".000200" }
	require.Equal(t, minute(2), AckTime(ts(minute(2)), eight, now))
	for _, other := range []string{ts(minute(-1)), ts(minute(21)), "ack-17", "", ts(minute(2)) + "x", "99999999999999999999.1"} {
		require.Equal(t, now, AckTime(other, eight, now), other)
	}
	require.Equal(t, 2, MinutesLate(eight, minute(3).Add(-time.Second)))
	require.Equal(t, 0, MinutesLate(eight, minute(-10)))
}

func TestAdherence(t *testing.T) {
	records := []Record{
		{Name: "B", Status: Taken}, // with no fire
		{Name: "C", Status: Scheduled},
		{Name: "A", Status: Missed, Fired: true},
		{Name: "A", Status: Missed, NotReminded: true},
	}
	for _, late := range []int{0, 2, 3, 5, 7, 8} {
		records = append(records, Record{Name: "A", Status: Taken, Fired: true, MinutesLate: &late})
	}
	tallies := Adherence(records)
	require.Len(t, tallies, 2)
	a, b := tallies[0], tallies[1]
	require.Equal(t, []int{7, 6, 0, 2, 1}, []int{a.Fired, a.Taken, a.Skipped, a.Missed, a.NotReminded})
	require.Equal(t, "0.857", a.Rate().String())
	require.Equal(t, "4.2", a.AverageMinutesLate().String())
	require.Equal(t, 1, b.Taken)
	require.Nil(t, b.Rate())
	require.Nil(t, b.AverageMinutesLate())
}

func TestAmounts(t *testing.T) {
	for typed, want := range map[string]string{"0.1": "0.1", "2.50": "2.5", ".5": "0.5", "50000": "50000", "2.5e1": "25", "0.0125": "0.0125"} {
		got, err := ParseAmount(typed)
		require.NoError(t, err, typed)
		require.Equal(t, want, got.String())
	}
	for _, typed := range []string{"0", "-1", "1,000", "5 mg", "1e999999999", "0.00001", "1000001", "NaN"} {
		_, err := ParseAmount(typed)
		require.Error(t, err, typed)
	}
}
