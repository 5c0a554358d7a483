package eventmatch

import (
	"cmp"
	"slices"
	"time"
)

const daySeconds = 24 * 60 * 60

type pair struct{ stored, fetched int }

// pairs proposes matches within a group, the best first. An event may be in several.
func (m *matching) pairs(c clue, g group) []pair {
	if len(g.stored) == 0 || (c.alone || c.unique) && len(g.stored)+len(g.fetched) > 2 {
		return nil
	}
	if c.days == 0 {
		return g.inOrder()
	}
	slices.SortStableFunc(g.stored, func(a, b int) int { return m.stored[a].Start.Compare(m.stored[b].Start) })
	slices.SortStableFunc(g.fetched, func(a, b int) int { return m.fetched[a].Start.Compare(m.fetched[b].Start) })
	tooFar := func(p pair) bool { return m.distance(p) > int64(c.days)*daySeconds }
	// Events that all moved have kept their order, even if one is now nearer to where another was.
	if all := g.inOrder(); len(g.stored) == len(g.fetched) && !slices.ContainsFunc(all, tooFar) {
		return all
	}
	near := slices.DeleteFunc(m.neighbours(g), tooFar)
	slices.SortStableFunc(near, func(a, b pair) int { return cmp.Compare(m.distance(a), m.distance(b)) })
	return near
}

func (g group) inOrder() (all []pair) {
	for n := range min(len(g.stored), len(g.fetched)) {
		all = append(all, pair{g.stored[n], g.fetched[n]})
	}
	return all
}

// neighbours pairs each stored event with the fetched ones just before and after it. The group is sorted.
func (m *matching) neighbours(g group) (all []pair) {
	next := 0
	for _, s := range g.stored {
		for next < len(g.fetched) && m.fetched[g.fetched[next]].Start.Before(m.stored[s].Start) {
			next++
		}
		for _, f := range g.fetched[max(next-1, 0):min(next+1, len(g.fetched))] {
			all = append(all, pair{s, f})
		}
	}
	return all
}

// distance is in seconds. Between dates it counts whole days, so that a new clock time doesn't decide which day is nearest.
func (m *matching) distance(p pair) int64 {
	from, to := m.stored[p.stored].Start, m.fetched[p.fetched].Start
	d := cmp.Or((dayNumber(to)-dayNumber(from))*daySeconds, to.Unix()-from.Unix())
	return max(d, -d)
}

func dayNumber(t time.Time) int64 {
	year, month, date := t.Date()
	return time.Date(year, month, date, 0, 0, 0, 0, time.UTC).Unix() / daySeconds
}
