package cases

import (
	"slices"

	"github.com/google/uuid"

	"tend/internal/labor"
)

// checkStrikes refuses each strike whose contraction is neither in the case nor in the same batch.
func (e *caseEdit) checkStrikes(batch []*incoming) error {
	var strikes []*incoming
	var targets, timed []string
	for _, in := range batch {
		if in.Type.IsContraction() {
			timed = append(timed, in.ID)
		}
		if in.Type != labor.ContractionStruck {
			continue
		}
		strikes = append(strikes, in)
		if target := string(in.Payload.ContractionEventID); uuid.Validate(target) == nil {
			targets = append(targets, target)
		}
	}
	if len(strikes) == 0 {
		return nil
	}
	var stored []string
	err := e.DB.Model(&CaseEvent{}).Where("case_id = ? AND event_id IN ? AND type IN (?, ?)", e.ID, targets, labor.ContractionStart, labor.ContractionEnd).Pluck("event_id", &stored).Error
	timed = append(timed, stored...)
	for _, in := range strikes {
		if !slices.Contains(timed, string(in.Payload.ContractionEventID)) {
			in.refuse(ReasonPayload, "payload.contraction_event_id must be the start or end of a contraction of this case")
		}
	}
	return err
}
