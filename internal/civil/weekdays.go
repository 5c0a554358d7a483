package civil

import (
	"errors"
	"strings"
	"time"
)

// Weekdays is a set of days of the week. Bit n stands for time.Weekday(n).
type Weekdays int

// EveryDay is all seven days.
const EveryDay Weekdays = 1<<7 - 1

// ParseWeekday reads an English day name, or two or more of its first letters.
func ParseWeekday(s string) (Weekdays, error) {
	s = strings.ToLower(strings.TrimSuffix(s, "."))
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(s) >= 2 && strings.HasPrefix(strings.ToLower(day.String()), s) {
			return 1 << day, nil
		}
	}
	return 0, errors.New(`must be a day's name, such as "mon" or "Monday"`)
}

// Has reports whether day is in the set.
func (w Weekdays) Has(day time.Weekday) bool { return w&(1<<day) != 0 }

// Names lists the days as "mon" to "sun".
func (w Weekdays) Names() []string {
	names := []string{}
	for i := range 7 {
		if day := time.Weekday((i + 1) % 7); w.Has(day) {
			names = append(names, strings.ToLower(day.String()[:3]))
		}
	}
	return names
}
