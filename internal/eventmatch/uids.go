package eventmatch

// habit is what a feed does with its UIDs.
type habit int

const (
	keeps     habit = iota // a new UID is most likely a new event
	replaces               // a new UID means nothing, but a known one is still good
	renumbers              // UIDs pass from one event to another, as row numbers do
)

// habit judges by the events matched so far.
func (m *matching) habit() habit {
	known := make(map[string]bool, len(m.stored))
	for _, e := range m.stored {
		known[e.UID] = true
	}
	lead := 0
	for f, s := range m.matches {
		switch now := m.fetched[f].UID; {
		case s < 0 || now == "" || m.stored[s].UID == "":
		case now == m.stored[s].UID:
			lead++
		case known[now]:
			return renumbers
		default:
			lead--
		}
	}
	if lead > 0 {
		return keeps
	}
	return replaces
}

// forgetSharedUIDs treats a UID that different events hold at once as none.
func (m *matching) forgetSharedUIDs() {
	sides, shared := [][]Event{m.stored, m.fetched}, map[string]bool{}
	for _, events := range sides {
		held := make(map[[2]string]bool, len(events))
		for _, e := range events {
			if id := [2]string{e.UID, e.Instance}; !e.Cancelled {
				if held[id] {
					shared[e.UID] = true
				}
				held[id] = true
			}
		}
	}
	for _, events := range sides {
		for i := range events {
			if shared[events[i].UID] {
				events[i].UID = ""
			}
		}
	}
}
