package labor

import (
	"fmt"
	"time"

	"tend/internal/civil"
)

const (
	// A due date is 40 weeks, and term begins at 37.
	daysAtDue, daysAtTerm = 40 * 7, 37 * 7
	// pretermCount contractions within an hour are regular: one every 10 minutes.
	pretermCount = 6

	beforeTerm = "This is before 37 weeks."
)

// TermBegins returns the instant at which a pregnancy reaches 37 weeks.
func TermBegins(due civil.Date, zone *time.Location) time.Time {
	return due.AddDays(daysAtTerm-daysAtDue).At(0, zone)
}

// Gestation writes how far a pregnancy has come on a day: "36 weeks, 2 days" is "36+2 weeks".
func Gestation(due, day civil.Date) string {
	days := max(0, daysAtDue+day.DaysSince(due))
	return fmt.Sprintf("%d+%d weeks", days/7, days%7)
}

// checkPreterm needs one contraction that has just arrived, so that a replay finds nothing new in stored ones.
func (r *run) checkPreterm(e Event) {
	if !e.Preterm || len(r.Recent) < pretermCount {
		return
	}
	six := r.Recent[len(r.Recent)-pretermCount:]
	if six.span() > theHour || r.lastFresh.Before(six[0].Start) {
		return
	}
	r.alerts = append(r.alerts, Alert{
		Code: WarningSign, Sign: PretermContractions, Severity: Urgent, Trigger: e.ID, At: e.At, Window: theHour, revised: true,
		Finding: fmt.Sprintf("%d contractions in %s min. %s", pretermCount, minutes(six.span()), beforeTerm),
		since:   e.At.Add(-theHour), until: e.At.Add(theHour - time.Nanosecond),
	})
}
