package labor

import (
	"slices"
	"time"
)

const (
	// sameContraction: starts closer than this are one, as from a double tap.
	sameContraction = 20 * time.Second
	// otherContraction: an end that began this long after the open start
	// belongs to another contraction, whose own start was lost.
	otherContraction = 2 * time.Minute
	theHour          = time.Hour
)

// Contraction is a start and, once known, a length.
type Contraction struct {
	Start  time.Time      `json:"start"`
	Length *time.Duration `json:"length,omitempty"`
}

// Contractions are in order of their starts.
type Contractions []Contraction

// With adds a start or an end that is no earlier than those before. It reports
// whether that began a new contraction.
func (cs Contractions) With(e Event) (_ Contractions, began bool) {
	next := Contraction{Start: e.At}
	if e.Type == ContractionEnd {
		next.Length = new(time.Duration(*e.Payload.DurationS * float64(time.Second)))
		next.Start = e.At.Add(-*next.Length)
	}
	if len(cs) > 0 {
		last := &cs[len(cs)-1]
		apart := next.Start.Sub(last.Start)
		if next.Length != nil && last.Length == nil && apart < otherContraction {
			last.Length = next.Length
			return cs, false
		}
		if apart < sameContraction {
			if next.Length != nil && *next.Length > *last.Length { // the shorter was a slip of the finger
				last.Length = next.Length
			}
			return cs, false
		}
	}
	return append(cs, next), true
}

func (cs Contractions) newest() Contraction { return cs[len(cs)-1] }

// lastHour runs from the last contraction that started at least an hour before
// the newest, through the newest. It is nil if there is no such contraction.
func (cs Contractions) lastHour() Contractions {
	for i := len(cs) - 1; i >= 0; i-- {
		if cs.newest().Start.Sub(cs[i].Start) >= theHour {
			return cs[i:]
		}
	}
	return nil
}

func (cs Contractions) span() time.Duration { return cs.newest().Start.Sub(cs[0].Start) }

func (cs Contractions) intervals() []time.Duration {
	var intervals []time.Duration
	for i := 1; i < len(cs); i++ {
		intervals = append(intervals, cs[i].Start.Sub(cs[i-1].Start))
	}
	return intervals
}

func (cs Contractions) lengths() []time.Duration {
	var lengths []time.Duration
	for _, c := range cs {
		if c.Length != nil {
			lengths = append(lengths, *c.Length)
		}
	}
	return lengths
}

// median sorts its argument. The median of nothing is zero.
func median(values []time.Duration) time.Duration {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
