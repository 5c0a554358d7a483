package civil

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestEveryEmbeddedZoneLoads(t *testing.T) {
	require.Greater(t, len(embeddedZones()), 500)
	for _, known := range embeddedZones() {
		zone, err := Zone(known.name)
		require.NoError(t, err, known.name)
		require.Equal(t, known.name, zone.String())
	}
}

func TestANameThatOnlyAHostKnowsIsRefusedAndMendedIfItCanBe(t *testing.T) {
	for name, meant := range map[string]string{
		"posix/Europe/London": "Europe/London", "right/America/Chicago": "America/Chicago", "right/UTC": "UTC",
		"europe/london": "Europe/London", "POSIX/AMERICA/PORT-AU-PRINCE": "America/Port-au-Prince", "./Europe//London": "Europe/London",
		"posixrules": "", "localtime": "", "./localtime": "", "posix/": "", "Europe": "", "Mars/UTC": "", "": "",
	} {
		_, err := Zone(name)
		require.Error(t, err, name)
		zone, err := ZoneMeant(name)
		if require.Equal(t, meant == "", err != nil, name); err == nil {
			require.Equal(t, meant, zone.String())
		}
	}
}

// Go's own copy of the rules, and a host's from before 2026, put Vancouver's clocks back that winter.
func TestTheRulesAreTheEmbeddedOnes(t *testing.T) {
	require.GreaterOrEqual(t, ZoneVersion(), "2026f")
	zone, err := Zone("America/Vancouver")
	require.NoError(t, err)
	require.Equal(t, "2026-12-01T05:00:00-07:00", Stamp(time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC), zone))
}
