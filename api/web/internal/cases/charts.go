package cases

import (
	"fmt"
	"slices"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
)

type reading struct {
	at    time.Time
	value time.Duration
}

const (
	chartedTime = 12 * time.Hour
	// Longer ones are drawn at the top, so that one pause doesn't flatten the rest.
	longestInterval = 20 * time.Minute
	longestLength   = 200 * time.Second
)

func laborCharts(v *kit.Visit, all labor.Contractions, alerts []alertRow) []kit.Chart {
	if len(all) < 2 {
		return nil
	}
	to := all[len(all)-1].Start
	from := all[slices.IndexFunc(all, func(c labor.Contraction) bool { return to.Sub(c.Start) <= chartedTime })].Start
	var intervals, lengths []reading
	for i, c := range all {
		if i > 0 && !c.Start.Before(from) {
			intervals = append(intervals, reading{c.Start, c.Start.Sub(all[i-1].Start)})
		}
		if c.Length != nil && !c.Start.Before(from) {
			lengths = append(lengths, reading{c.Start, *c.Length})
		}
	}
	alerts = slices.DeleteFunc(slices.Clone(alerts), func(a alertRow) bool { return a.TriggerAt.Before(from) || a.TriggerAt.Sub(to) > chartedTime })
	for _, a := range alerts {
		if a.TriggerAt.After(to) {
			to = a.TriggerAt
		}
	}
	axis := timeAxis{v, from, max(to.Sub(from), 10*time.Minute), alerts}
	return []kit.Chart{axis.plot("Minutes apart", intervals, time.Minute, longestInterval), axis.plot("Seconds long", lengths, time.Second, longestLength)}
}

type timeAxis struct {
	*kit.Visit
	from   time.Time
	length time.Duration
	alerts []alertRow
}

func (a timeAxis) x(t time.Time) kit.Percent {
	return kit.Percent(100 * t.Sub(a.from).Seconds() / a.length.Seconds())
}

func (a timeAxis) plot(title string, readings []reading, unit, most time.Duration) kit.Chart {
	c, largest := kit.Chart{Title: title, Summary: "No readings"}, time.Duration(0)
	for _, r := range readings {
		largest = max(largest, min(r.value, most))
	}
	y := c.Scale(largest.Seconds()/unit.Seconds(), 1, func(value float64) string { return fmt.Sprint(value) })
	for i, r := range readings {
		c.Dots = append(c.Dots, kit.Dot{X: a.x(r.at), Y: y(r.value.Seconds() / unit.Seconds()), Title: a.Clock(r.at) + ": " + durationInWords(r.value)})
		if c.Summary = "From " + c.Dots[0].Title + " to " + c.Dots[i].Title; i > 0 {
			c.Lines = append(c.Lines, kit.Line{From: c.Dots[i-1], To: c.Dots[i]})
		}
	}
	for i := range time.Duration(3) {
		at := a.from.Add(a.length * i / 2)
		c.Columns = append(c.Columns, kit.Tick{At: a.x(at), Label: a.Clock(at)})
	}
	for _, alert := range a.alerts {
		c.Marks = append(c.Marks, kit.Mark{X: a.x(alert.TriggerAt), Severity: string(alert.Severity), Title: alert.Name + ", " + alert.When})
	}
	return c
}
