package cases

import (
	"cmp"

	"tend/internal/fault"
	"tend/models/db"
	"tend/models/messages"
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

// forgetMidwife deletes the notices that name her, and gives back the paging that she was covering.
func (t *tx) forgetMidwife(id string) error {
	owners, err := t.rota().leadingTo(id)
	if err != nil {
		return err
	}
	return cmp.Or(
		t.DB.Where("subject = ? AND kind IN ?", id, []messages.Kind{kindTransfer, kindBackup, kindCover}).Delete(&messages.Delivery{}).Error,
		t.DB.Where("midwife_id = ? OR colleague_id = ?", id, id).Delete(&Cover{}).Error,
		t.followCoverIn(owners, nil))
}
