package ics

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"
)

const maxTransitions = 5000

// Outlook starts its rules in 1601. Nobody needs them from before this.
var firstTransition = wallOf(1900, time.January, 1)

type transition struct {
	instant  int64
	from, to int // offsets east of UTC
}

// defineZone builds a zone from a VTIMEZONE, or returns nil if it is unreadable.
func defineZone(name string, definition *component, horizon wall, work *budget) *time.Location {
	var transitions []transition
	for _, observance := range definition.children {
		if observance.name != "STANDARD" && observance.name != "DAYLIGHT" {
			continue
		}
		more, ok := readObservance(observance, horizon, work)
		if transitions = append(transitions, more...); !ok || len(transitions) > maxTransitions {
			return nil
		}
	}
	if len(transitions) == 0 {
		return nil
	}
	slices.SortStableFunc(transitions, func(a, b transition) int { return cmp.Compare(a.instant, b.instant) })
	zone, _ := time.LoadLocationFromTZData(name, zoneFile(transitions)) // nil if refused
	return zone
}

func readObservance(c *component, horizon wall, work *budget) ([]transition, bool) {
	to, toOK := parseOffset(c.value("TZOFFSETTO"))
	from, fromOK := parseOffset(cmp.Or(c.value("TZOFFSETFROM"), c.value("TZOFFSETTO")))
	start, err := parseStamp(cmp.Or(c.value("DTSTART"), "19000101"))
	if err != nil || !toOK || !fromOK {
		return nil, false
	}
	start.kind, start.zone = zoned, time.FixedZone("", from)
	rules, err := readRules(c, "RRULE", start)
	if err != nil {
		return nil, false
	}
	transitions := []transition{{start.unix(), from, to}}
	for p := range c.all("RDATE") {
		for value := range list(p.value) {
			onset, err := parseStamp(value)
			if err != nil {
				return nil, false
			}
			transitions = append(transitions, transition{onset.like(start).unix(), from, to})
		}
	}
	for _, r := range rules {
		for onset := range r.between(firstTransition, horizon, work) {
			if transitions = append(transitions, transition{start.at(onset).unix(), from, to}); len(transitions) > maxTransitions {
				return nil, false
			}
		}
	}
	return transitions, !work.exhausted()
}

// zoneFile writes TZif version 2 (RFC 8536), the only way to give package time
// a zone with transitions. It returns nil for more offsets than TZif can hold.
func zoneFile(transitions []transition) []byte {
	offsets := []int{transitions[0].from} // the first holds before any transition
	var instants, kinds []byte
	for _, t := range transitions {
		kind := slices.Index(offsets[1:], t.to) + 1
		if kind == 0 {
			kind, offsets = len(offsets), append(offsets, t.to)
		}
		if kind > 255 {
			return nil
		}
		instants, kinds = binary.BigEndian.AppendUint64(instants, uint64(t.instant)), append(kinds, byte(kind))
	}
	header := func(transitions, offsets, nameBytes int) []byte {
		b := append([]byte("TZif2"), make([]byte, 15+3*4)...) // reserved bytes, then three unused counts
		for _, count := range []int{transitions, offsets, nameBytes} {
			b = binary.BigEndian.AppendUint32(b, uint32(count))
		}
		return b
	}
	file := slices.Concat(header(0, 0, 0), header(len(kinds), len(offsets), 1), instants, kinds)
	for _, offset := range offsets {
		file = append(binary.BigEndian.AppendUint32(file, uint32(offset)), 0, 0) // not marked daylight; no name
	}
	return append(file, 0)
}
