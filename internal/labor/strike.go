package labor

import "slices"

// Strike returns the starts and ends among some events that still count, and the IDs of
// those that are struck out. Striking either half of a contraction strikes the other.
func Strike(events []Event) (kept []Event, struck map[string]bool) {
	struck = map[string]bool{}
	for _, e := range events {
		if e.Type == ContractionStruck {
			struck[string(e.Payload.ContractionEventID)] = true
		} else if e.Type.IsContraction() {
			kept = append(kept, e)
		}
	}
	if len(struck) == 0 {
		return kept, struck
	}
	ordered := inOrder(kept)
	for i := 1; i < len(ordered); i++ {
		if start, end := ordered[i-1], ordered[i]; (struck[start.ID] || struck[end.ID]) && areOneContraction(start, end) {
			struck[start.ID], struck[end.ID] = true, true
		}
	}
	return slices.DeleteFunc(kept, func(e Event) bool { return struck[e.ID] }), struck
}

func areOneContraction(start, end Event) bool {
	if start.Type != ContractionStart || end.Type != ContractionEnd {
		return false
	}
	_, began := Contractions{{Start: start.At}}.With(end)
	return !began
}

// ContractionsOf strikes, dates and pairs a case's events as the rules do.
func ContractionsOf(events []Event) (all Contractions) {
	kept, _ := Strike(events)
	redated, _ := Redate(kept)
	for _, e := range redated {
		all, _ = all.With(e)
	}
	return all
}
