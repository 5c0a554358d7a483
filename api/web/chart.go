package web

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"tend/internal/labor"
)

// chart is drawn in SVG with every place in percent, so that it fits any width and its text keeps its size.
type chart struct {
	Title, Summary string
	Rows, Columns  []tick
	Dots           []dot
	Lines          []line
	Bars           []bar
	Marks          []mark
}

type percent float64

func (p percent) String() string { return strconv.FormatFloat(float64(p), 'f', 2, 64) + "%" }

type (
	tick struct {
		At    percent
		Label string
	}
	dot struct {
		X, Y  percent
		Title string
	}
	line struct{ From, To dot }
	bar  struct {
		X, Y, Width, Height percent
		Title               string
	}
	mark struct {
		X        percent
		Severity labor.Severity
		Title    string
	}
)

// scale adds rows from zero to a round number at or above largest, and returns where a value lies.
func (c *chart) scale(largest, leastStep float64, label func(float64) string) func(float64) percent {
	rough := max(largest/4, leastStep)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	steps := max(1, math.Ceil(largest/step))
	y := func(value float64) percent { return percent(100 - 100*min(1, value/(steps*step))) }
	for i := range int(steps) + 1 {
		c.Rows = append(c.Rows, tick{y(float64(i) * step), label(float64(i) * step)})
	}
	return y
}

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

func (v *visit) laborCharts(all labor.Contractions, alerts []alertRow) []chart {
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
	return []chart{axis.plot("Minutes apart", intervals, time.Minute, longestInterval), axis.plot("Seconds long", lengths, time.Second, longestLength)}
}

type timeAxis struct {
	*visit
	from   time.Time
	length time.Duration
	alerts []alertRow
}

func (a timeAxis) x(t time.Time) percent {
	return percent(100 * t.Sub(a.from).Seconds() / a.length.Seconds())
}

func (a timeAxis) plot(title string, readings []reading, unit, most time.Duration) chart {
	c, largest := chart{Title: title, Summary: "No readings"}, time.Duration(0)
	for _, r := range readings {
		largest = max(largest, min(r.value, most))
	}
	y := c.scale(largest.Seconds()/unit.Seconds(), 1, func(value float64) string { return fmt.Sprint(value) })
	for i, r := range readings {
		c.Dots = append(c.Dots, dot{a.x(r.at), y(r.value.Seconds() / unit.Seconds()), a.Clock(r.at) + ": " + span(r.value)})
		if c.Summary = "From " + c.Dots[0].Title + " to " + c.Dots[i].Title; i > 0 {
			c.Lines = append(c.Lines, line{c.Dots[i-1], c.Dots[i]})
		}
	}
	for i := range time.Duration(3) {
		at := a.from.Add(a.length * i / 2)
		c.Columns = append(c.Columns, tick{a.x(at), a.Clock(at)})
	}
	for _, alert := range a.alerts {
		c.Marks = append(c.Marks, mark{a.x(alert.TriggerAt), alert.Severity, alert.Name + ", " + alert.When})
	}
	return c
}
