package ics

import (
	"fmt"
	"slices"
	"strings"
)

const maxWarnings = 50

// report gathers what a parent should know about a feed that still loads.
type report struct {
	warnings []string
	unlisted int
	skipped  []*event
}

func (r *report) warn(format string, values ...any) {
	if len(r.warnings) == maxWarnings {
		r.unlisted++
	} else if warning := fmt.Sprintf(format, values...); !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *report) skip(e *event, reason error) {
	if !e.aimless {
		r.skipped = append(r.skipped, e)
	}
	r.warn("Skipped %s: %v.", e.label(), reason)
}

func (r *report) result() []string {
	if r.unlisted > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("More problems not listed here: %d.", r.unlisted))
	}
	return r.warnings
}

// mentions is called once the series are settled, so that instances are named as their occurrences are.
func mentions(events []*event) (all []Mention) {
	for _, e := range events {
		m := Mention{UID: e.uid, Title: e.bareTitle()}
		if e.recurrenceID != nil {
			m.Instance = e.recurrenceID.String()
		}
		if e.hasStart() {
			m.Start = wall(e.start.unix()).time()
		}
		all = append(all, m)
	}
	return all
}

// quote makes a short piece of a feed fit to show.
func quote(s string) string { return `"` + strings.TrimSpace(oneLine(s, 60)) + `"` }
