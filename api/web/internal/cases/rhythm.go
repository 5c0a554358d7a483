package cases

import (
	"fmt"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
)

// rhythm is the latest contraction in words.
type rhythm struct{ Last, Interval, Length string }

func rhythmOf(v *kit.Visit, all labor.Contractions) *rhythm {
	if len(all) == 0 {
		return nil
	}
	last := all[len(all)-1]
	r := &rhythm{v.Ago(last.Start), "–", "–"}
	if len(all) > 1 {
		r.Interval = durationInWords(last.Start.Sub(all[len(all)-2].Start))
	}
	if last.Length != nil {
		r.Length = durationInWords(*last.Length)
	}
	return r
}

// durationInWords writes "45 s" or "3 min 20 s".
func durationInWords(d time.Duration) string {
	switch seconds := int(d.Round(time.Second).Seconds()); {
	case seconds < 120:
		return fmt.Sprintf("%d s", seconds)
	case seconds%60 == 0 || seconds > 600:
		return fmt.Sprintf("%d min", seconds/60)
	default:
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	}
}
