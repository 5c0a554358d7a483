package civil

import (
	"errors"
	"path"
	"strings"
	"time"
)

var errNotZone = errors.New(`must be an IANA time zone such as "America/Chicago"`)

// Zone returns the IANA zone with exactly the given name. The host's own zones and rules play no part.
func Zone(name string) (*time.Location, error) {
	known, ok := embeddedZones()[strings.ToLower(name)]
	if !ok || known.name != name {
		return nil, errNotZone
	}
	return known.load()
}

// ZoneMeant is Zone that also takes the other names under which a host may keep
// a zone's file, such as posix/Europe/London and europe/london.
func ZoneMeant(name string) (*time.Location, error) {
	name = path.Clean(strings.ToLower(name))
	name = strings.TrimPrefix(strings.TrimPrefix(name, "posix/"), "right/")
	return Zone(embeddedZones()[name].name)
}

// ParseInstant reads an ISO 8601 time that states its offset.
func ParseInstant(s string) (time.Time, error) {
	for _, clock := range []string{"T15:04:05", " 15:04:05", "T15:04"} {
		for _, offset := range []string{"Z07:00", "Z0700", "Z07"} {
			if t, err := time.Parse(time.DateOnly+clock+offset, s); err == nil && t.Year() >= 1970 && t.Year() < 9999 {
				return t.UTC().Truncate(time.Microsecond), nil
			}
		}
	}
	return time.Time{}, errors.New("must be an ISO 8601 time with an offset, such as 2026-05-23T08:00:00-05:00")
}

// Stamp writes t as people in zone see it, with a numeric offset.
func Stamp(t time.Time, zone *time.Location) string {
	return t.In(zone).Format("2006-01-02T15:04:05-07:00")
}
