package meds

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"tend/api/web/internal/kit"
	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/models/meds"
)

// doseRow is a dose as a list shows it.
type doseRow struct {
	dosing.Line
	Day   civil.Date
	Note  string
	Extra bool
}

func doseRows(doses []*meds.Dose, zone *time.Location) (rows []doseRow) {
	for i, line := range meds.Lines(doses, zone) {
		rows = append(rows, doseRow{line, doses[i].Day, doses[i].Note, doses[i].Origin == meds.OriginExtra})
	}
	slices.SortStableFunc(rows, func(a, b doseRow) int { return a.ScheduledFor.Compare(b.ScheduledFor) })
	return rows
}

// Clock is the dose's time in the patient's zone.
func (d doseRow) Clock() string { return d.ScheduledFor.In(d.Zone).Format(kit.ClockLayout) }

// State is the messages' wording without its emoji, since the page has icons.
func (d doseRow) State() string {
	return strings.TrimLeftFunc(d.Standing(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// CanSnooze says whether to offer the button.
func (d doseRow) CanSnooze() bool {
	return d.Status == dosing.Reminded && d.Snoozes < dosing.MaxSnoozes
}
