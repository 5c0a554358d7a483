package labor

import (
	"slices"
	"time"
)

// Horizon returns the time before which no earlier alert can be repeated by one of these.
func Horizon(alerts []Alert) time.Time {
	if slices.ContainsFunc(alerts, Alert.isMilestone) {
		return time.Time{}
	}
	return slices.MinFunc(alerts, func(a, b Alert) int { return a.since.Compare(b.since) }).since
}

// NotYetRaised drops from what Apply returned the alerts that repeat one in
// raised, which is in the order of raising. A late event can move the moment at
// which a rule first held, so a repeat is known by its span, not by its trigger.
func NotYetRaised(called, raised []Alert) []Alert {
	all := slices.Clone(raised)
	for _, a := range called {
		if !a.repeatsAny(all) {
			all = append(all, a)
		}
	}
	return all[len(raised):]
}

func (a Alert) repeatsAny(raised []Alert) bool {
	freshStart := false // one was raised after the alert being looked at
	for _, earlier := range slices.Backward(raised) {
		sameKind := earlier.Code == a.Code && earlier.Sign == a.Sign || a.Code == Milestone511 && earlier.Code == Milestone311
		inSpan := earlier.At.After(a.since) && (a.until.IsZero() || !earlier.At.After(a.until))
		// After a fresh start, a phone whose clock jumps back by hours dates
		// new labor before the old. An hour's rest between them tells them apart.
		clockJumped := freshStart && !a.restAfter.IsZero() && earlier.At.After(a.restAfter.Add(theHour))
		overtaken := a.Code == Regression && earlier.isMilestone() && earlier.At.After(a.At)
		if overtaken || sameKind && (earlier.Trigger == a.Trigger || inSpan && !clockJumped || a.continues(earlier, raised)) {
			return true
		}
		freshStart = freshStart || earlier.isFreshStart()
	}
	return false
}

func (a Alert) isMilestone() bool { return a.Code == Milestone511 || a.Code == Milestone311 }

func (a Alert) isFreshStart() bool { return a.Code == Regression || a.Code == AbnormalGap }

// continues reports whether a milestone follows another with no fresh start
// raised between them. A replay can see one that was never raised.
func (a Alert) continues(earlier Alert, raised []Alert) bool {
	return a.isMilestone() && !earlier.At.After(a.At) && !slices.ContainsFunc(raised, func(between Alert) bool {
		return between.isFreshStart() && !between.At.Before(earlier.At) && !between.At.After(a.At)
	})
}
