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
	skipped  []string
}

func (r *report) warn(format string, values ...any) {
	if len(r.warnings) == maxWarnings {
		r.unlisted++
	} else if warning := fmt.Sprintf(format, values...); !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *report) skip(e *event, reason error) {
	r.skipped = append(r.skipped, e.uid)
	r.warn("Skipped %s: %v.", e.label(), reason)
}

func (r *report) result() (warnings, skipped []string) {
	if r.unlisted > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("More problems not listed here: %d.", r.unlisted))
	}
	slices.Sort(r.skipped)
	return r.warnings, slices.Compact(r.skipped)
}

// quote makes a short piece of a feed fit to show.
func quote(s string) string { return `"` + strings.TrimSpace(oneLine(s, 60)) + `"` }
