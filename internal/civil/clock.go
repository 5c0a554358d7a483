package civil

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// Clock is a time of day, in seconds after midnight on the wall clock.
type Clock int

var (
	clockForm   = regexp.MustCompile(`^(\d{1,2})(?::(\d\d)(?::(\d\d))?)?(?:([ap])\.?(?:m\.?)?)?$`)
	errNotClock = errors.New(`must be a time of day such as "08:00", "08:00:30" or "8:30 pm"`)
)

// ParseClock reads 08:00, 8:00, 08:00:30, 8:30 pm, 8pm and 8:30 P.M. A bare
// hour is refused: it could be morning or evening.
func ParseClock(s string) (Clock, error) {
	// Fields also drops the narrow no-break space that phones put before "PM".
	m := clockForm.FindStringSubmatch(strings.ToLower(strings.Join(strings.Fields(s), "")))
	if m == nil || m[2] == "" && m[4] == "" {
		return 0, errNotClock
	}
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // an absent part is zero
		return n
	}
	hour, minute, second := number(m[1]), number(m[2]), number(m[3])
	if half := m[4]; half != "" {
		if hour < 1 || hour > 12 {
			return 0, errNotClock
		}
		hour %= 12
		if half == "p" {
			hour += 12
		}
	}
	if hour > 23 || minute > 59 || second > 59 {
		return 0, errNotClock
	}
	return Clock(hour*3600 + minute*60 + second), nil
}

// ClockOf returns what clocks in zone show at t.
func ClockOf(t time.Time, zone *time.Location) Clock {
	hour, minute, second := t.In(zone).Clock()
	return Clock(hour*3600 + minute*60 + second)
}

// String gives HH:MM, with seconds only when there are some.
func (c Clock) String() string {
	s := fmt.Sprintf("%02d:%02d", c/3600, c/60%60)
	if c%60 != 0 {
		s += fmt.Sprintf(":%02d", c%60)
	}
	return s
}
