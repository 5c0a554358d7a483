package ics

import (
	"strings"
	"time"
)

const (
	maxZones    = 1000 // each new name is a search of the zone files
	maxZoneName = 200
)

// zones resolves the TZIDs of one feed.
type zones struct {
	feed     *time.Location // for times that name none
	defined  map[string]*component
	resolved map[string]*time.Location
	horizon  wall // how far a VTIMEZONE's rules are worked out
	work     *budget
	problems *report
}

func newZones(d *document, options Options, work *budget, problems *report) *zones {
	z := &zones{
		feed: options.Zone, defined: map[string]*component{}, resolved: map[string]*time.Location{},
		horizon: wall(options.To.Unix()) + 2*366*day, work: work, problems: problems,
	}
	for _, definition := range d.zones {
		z.defined[strings.ToLower(zoneName(definition.value("TZID")))] = definition
	}
	if name := d.header.value("X-WR-TIMEZONE"); name != "" {
		z.feed = z.resolve(name)
	}
	return z
}

func zoneName(value string) string { return strings.Trim(oneLine(value, maxZoneName), `"`) }

// stamp reads one of p's values in the zone that p names.
func (z *zones) stamp(p property, value string) (stamp, error) {
	s, err := parseStamp(value)
	if err != nil {
		return s, err
	}
	// The search is bounded because a property may list thousands of values.
	p.parameters = p.parameters[:min(len(p.parameters), 2*maxZoneName)]
	if strings.EqualFold(p.parameter("VALUE"), "DATE") && (s.wall.clock() == 0 || strings.HasPrefix(p.name, "DT")) {
		s.wall, s.kind = s.wall.midnight(), date
	}
	if s.kind == utc {
		return s, nil
	}
	s.zone = z.feed
	if name := p.parameter("TZID"); name != "" && s.kind == floating {
		s.kind, s.zone = zoned, z.resolve(name)
		// UTC is how a time was stored, not where the event takes place.
		if name := s.zone.String(); name == "UTC" || name == "Etc/UTC" {
			s.kind = utc
		}
	}
	return s, nil
}

func (z *zones) resolve(tzid string) *time.Location {
	if zone, ok := z.resolved[tzid]; ok {
		return zone
	}
	if len(z.resolved) == maxZones {
		z.problems.warn("The calendar names more than 1,000 time zones. Times in the rest are read as %s.", z.feed)
		return z.feed
	}
	name := zoneName(tzid)
	zone := z.find(name)
	if zone == nil {
		zone = z.feed
		z.problems.warn("The time zone %s is unknown, so its times are read as %s and may be wrong.", quote(name), zone)
	}
	z.resolved[tzid] = zone
	return zone
}

func (z *zones) find(name string) *time.Location {
	definition := z.defined[strings.ToLower(name)]
	// IANA's EST and GMT have no daylight saving, but a feed's own may.
	if definition == nil || len(name) > len("EST") {
		if zone := windowsZone(name); zone != nil {
			return zone
		}
		if zone := ianaZone(name); zone != nil {
			return zone
		}
	}
	if definition != nil {
		if zone := defineZone(name, definition, z.horizon, z.work); zone != nil {
			return zone
		}
	}
	if offset, ok := parseOffset(name); ok {
		return time.FixedZone(name, offset)
	}
	return everydayZone(name)
}
