package kit

import (
	"math"
	"strconv"
)

// Chart is drawn in SVG with every place in percent, so that it fits any width and its text keeps its size.
type Chart struct {
	Title, Summary string
	Rows, Columns  []Tick
	Dots           []Dot
	Lines          []Line
	Bars           []Bar
	Marks          []Mark
}

// Percent is a place or a length in a chart.
type Percent float64

func (p Percent) String() string { return strconv.FormatFloat(float64(p), 'f', 2, 64) + "%" }

// These are what a chart is drawn with.
type (
	Tick struct {
		At    Percent
		Label string
	}
	Dot struct {
		X, Y  Percent
		Title string
	}
	Line struct{ From, To Dot }
	Bar  struct {
		X, Y, Width, Height Percent
		Title               string
	}
	Mark struct {
		X        Percent
		Severity string // a class in the style sheet
		Title    string
	}
)

// Scale adds rows from zero to a round number at or above largest, and returns where a value lies.
func (c *Chart) Scale(largest, leastStep float64, label func(float64) string) func(float64) Percent {
	rough := max(largest/4, leastStep)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	steps := max(1, math.Ceil(largest/step))
	y := func(value float64) Percent { return Percent(100 - 100*min(1, value/(steps*step))) }
	for i := range int(steps) + 1 {
		c.Rows = append(c.Rows, Tick{y(float64(i) * step), label(float64(i) * step)})
	}
	return y
}
