package steady

import "time"

const (
	firstRest   = time.Second
	longestRest = 30 * time.Second
)

// SetAside remembers the rows that failed, so that a loop passes them over for a while and
// they can't fill its batches. Its zero value is ready. It is for one goroutine.
type SetAside[ID comparable] struct{ rows map[ID]rest }

type rest struct {
	length time.Duration
	until  time.Time
}

// Add sets a row aside, for twice as long as the last time. It reports whether the failure is a new one.
func (s *SetAside[ID]) Add(id ID, now time.Time) (isNew bool) {
	if s.rows == nil {
		s.rows = map[ID]rest{}
	}
	last, known := s.rows[id]
	length := min(max(2*last.length, firstRest), longestRest)
	s.rows[id] = rest{length, now.Add(length)}
	return !known
}

// IDs returns the rows that are not to be tried now.
func (s *SetAside[ID]) IDs(now time.Time) (ids []ID) {
	for id, r := range s.rows {
		if r.until.After(now) {
			ids = append(ids, id)
		} else if now.Sub(r.until) > longestRest { // it has not failed again
			delete(s.rows, id)
		}
	}
	return ids
}
