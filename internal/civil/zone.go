package civil

import (
	"errors"
	"sync"
	"time"
	_ "time/tzdata" // a bare container has no zone files
)

var (
	zones      sync.Map // name → *time.Location; time.LoadLocation parses a file on every call
	errNotZone = errors.New(`must be an IANA time zone such as "America/Chicago"`)
)

// Zone returns the IANA zone with the given name. The server's own zone is not one.
func Zone(name string) (*time.Location, error) {
	if cached, ok := zones.Load(name); ok {
		return cached.(*time.Location), nil
	}
	if name == "" || name == "Local" || name == "localtime" {
		return nil, errNotZone
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, errNotZone
	}
	zones.Store(name, zone)
	return zone, nil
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
