package cases

import (
	"tend/internal/fault"
	"tend/models/db"
)

// requireNoOpenCase keeps a midwife from leaving a woman unwatched. Her closed
// cases are the women's records and stay; they know her only by ID.
func (t *tx) requireNoOpenCase(midwifeID string) error {
	open, err := db.One[Case](t.Locking().Where("midwife_id = ? AND closed_at IS NULL", midwifeID), nil)
	if open != nil {
		return fault.New(fault.Conflict, "Transfer or close your cases first.")
	}
	return err
}
