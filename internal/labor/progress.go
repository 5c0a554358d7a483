package labor

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	minimumLength = 45 * time.Second

	slowInterval  = 8 * time.Minute
	slowIntervals = 3
	// GapAfter is the silence that raises ABNORMAL_GAP.
	GapAfter = 20 * time.Minute

	frequentCount   = 6
	frequentWithin  = 10 * time.Minute
	longContraction = 2 * time.Minute
	signRepeat      = 30 * time.Minute
)

// milestones are in rising order. A higher one stands in for those below it.
var milestones = []struct {
	code            Code
	severity        Severity
	median, longest time.Duration
}{
	{Milestone511, Warning, 5*time.Minute + 30*time.Second, 10 * time.Minute},
	{Milestone311, Urgent, 3*time.Minute + 30*time.Second, 6 * time.Minute},
}

// Progress is all that the contraction rules remember. Replaying a case's
// events gives it again, so storing it only saves time.
type Progress struct {
	Recent Contractions `json:"recent"`
	// Latest is the newest event, and Arrived the last time that any arrived.
	LatestID string    `json:"latest_id"`
	Latest   time.Time `json:"latest"`
	Arrived  time.Time `json:"arrived"`
	// Since is the last fresh start. Only later contractions count toward a milestone.
	Since time.Time `json:"since"`
	// Reached counts the milestones since then, and FirstAt is the time of the first.
	Reached int       `json:"reached"`
	FirstAt time.Time `json:"first_at"`
	Slow    int       `json:"slow"` // intervals in a row
	// Silent: a gap has been raised after Latest. The next event shows whether
	// there was one, or she was only offline.
	Silent bool `json:"silent,omitempty"`
	// Behind is how far the phone's clock is known to have been set back.
	Behind time.Duration `json:"behind,omitempty"`
}

// CanFollow reports whether a sync's events can be applied on top of p. If not,
// one of them is late or is a strike, or the clock has changed, and the case needs a Replay.
func (p *Progress) CanFollow(events []Event) bool {
	return !slices.ContainsFunc(events, func(e Event) bool {
		return e.Type == ContractionStruck || !fits(e.lag(), p.Behind) || e.At.Add(p.Behind).Before(p.Latest)
	})
}

// Apply takes a sync's contraction events, and returns every alert that they
// call for, raised before or not.
func (p *Progress) Apply(events []Event) []Alert {
	r := run{Progress: p}
	for _, e := range inOrder(shifted(events, p.Behind)) {
		r.take(e)
	}
	return r.alerts
}

// run is one call of Apply or Replay.
type run struct {
	*Progress
	alerts []Alert
	rested int // how many of them an hour without contractions has followed
	// lastFresh is the time of the latest event so far that was not stored before.
	lastFresh time.Time
}

func (r *run) take(e Event) {
	if gapEnd := r.Latest.Add(GapAfter); r.Silent && !e.At.Before(gapEnd) {
		r.startAfresh(gapEnd)
	}
	r.LatestID, r.Latest, r.Silent = e.ID, e.At, false
	if e.Arrived.After(r.Arrived) {
		r.Arrived = e.Arrived
	}
	if !e.Stored {
		r.lastFresh = e.At
	}
	var began bool
	if r.Recent, began = r.Recent.With(e); began && len(r.Recent) > 1 {
		r.checkSpacing(e)
		r.checkPreterm(e)
	}
	if hour := r.Recent.lastHour(); hour != nil {
		r.Recent = r.Recent[max(0, len(r.Recent)-max(len(hour), frequentCount, pretermCount)):]
		r.checkMilestones(e, hour)
	}
	if e.Type == ContractionEnd && *e.Payload.DurationS > longContraction.Seconds() {
		r.sign(e, LongContraction, Warning, 0, fmt.Sprintf("A contraction lasted %.0f s.", math.Ceil(*e.Payload.DurationS)))
	}
}

func (r *run) sign(e Event, sign Sign, severity Severity, window time.Duration, finding string) {
	r.alerts = append(r.alerts, Alert{
		Code: WarningSign, Sign: sign, Severity: severity, Trigger: e.ID, At: e.At, Finding: finding, Window: window,
		since: e.At.Add(-signRepeat), until: e.At.Add(signRepeat - time.Nanosecond),
	})
}

func (r *run) checkSpacing(e Event) {
	n := len(r.Recent)
	if six := r.Recent[max(0, n-frequentCount):]; len(six) == frequentCount && six.span() <= frequentWithin {
		r.sign(e, FrequentContractions, Urgent, frequentWithin, fmt.Sprintf("%d contractions in %s min.", frequentCount, minutes(six.span())))
	}
	interval := r.Recent[n-2:].span()
	for ; interval > theHour && r.rested < len(r.alerts); r.rested++ {
		if a := &r.alerts[r.rested]; a.isMilestone() {
			a.restAfter = r.Recent[n-2].Start
		}
	}
	if r.Slow++; r.Reached == 0 || interval <= slowInterval {
		r.Slow = 0
	}
	if r.Slow < slowIntervals {
		return
	}
	slow := r.Recent[n-1-slowIntervals:]
	var figures []string
	for _, interval := range slow.intervals() {
		figures = append(figures, minutes(interval))
	}
	r.alerts = append(r.alerts, Alert{Code: Regression, Severity: Info, Trigger: e.ID, At: e.At, Window: slow.span(), since: r.FirstAt,
		Finding: "Contractions have slowed: the last intervals were " + strings.Join(figures, ", ") + " min."})
	r.startAfresh(r.Recent.newest().Start)
}

func (r *run) checkMilestones(e Event, hour Contractions) {
	if r.Reached == len(milestones) || !hour[0].Start.After(r.Since) {
		return
	}
	intervals := hour.intervals()
	interval, longest, length := median(intervals), slices.Max(intervals), median(hour.lengths())
	for level := len(milestones); level > r.Reached; level-- {
		m := milestones[level-1]
		if interval > m.median || longest > m.longest || length < minimumLength {
			continue
		}
		if r.Reached == 0 {
			r.FirstAt = e.At
		}
		r.Reached, r.Slow = level, 0
		r.alerts = append(r.alerts, Alert{
			Code: m.code, Severity: m.severity, Trigger: e.ID, At: e.At, Window: theHour, since: r.Since,
			Finding: fmt.Sprintf("%d contractions in %.0f min, about %s min apart, %.0f s long.", len(hour), hour.span().Minutes(), minutes(interval), length.Seconds()),
		})
	}
}

func (p *Progress) startAfresh(at time.Time) {
	p.Reached, p.Slow = 0, 0
	if at.After(p.Since) {
		p.Since = at
	}
}

// minutes writes a time to the nearest half minute.
func minutes(d time.Duration) string { return fmt.Sprint(math.Round(d.Minutes()*2) / 2) }

// GapDue returns when ABNORMAL_GAP is due, or the zero time. It counts by the
// server's clock, because the phone's may be wrong.
func (p *Progress) GapDue(flags Flags) time.Time {
	if p.Reached == 0 || p.Silent || flags.Postpartum.Active || flags.Labor.Set() && !flags.Labor.Active {
		return time.Time{}
	}
	return p.Arrived.Add(GapAfter)
}

// RaiseGap returns ABNORMAL_GAP if it is due.
func (p *Progress) RaiseGap(flags Flags, now time.Time) []Alert {
	if due := p.GapDue(flags); due.IsZero() || now.Before(due) {
		return nil
	}
	p.Silent = true
	return []Alert{{Code: AbnormalGap, Severity: Warning, Trigger: p.LatestID, At: p.Latest, Window: GapAfter,
		Finding: fmt.Sprintf("No contraction reported for %d min, after regular ones. She may only be offline.", int(now.Sub(p.Arrived).Minutes()))}}
}
