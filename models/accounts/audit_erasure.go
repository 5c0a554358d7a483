package accounts

import (
	"cmp"
	"slices"
)

// personalFields are those whose values could tell who someone is.
var personalFields = []AccountField{FieldEmail, FieldName, FieldOrganization, FieldSlack, FieldZone, FieldGoogle}

// eraseFromAudit keeps each row, so that the log still shows what was done, but not to whom.
func (t *Tx) eraseFromAudit(who Leaver) error {
	err := t.Audit(who.ID, who.ID, ChangeInWords(FieldAccount, "deleted"))
	for _, column := range []string{"old_value", "new_value"} {
		err = cmp.Or(err, t.DB.Model(&AccountChange{}).Where("field IN ? AND "+column+" <> ''", personalFields).
			Where("user_id = ? OR "+column+" IN ?", who.ID, slices.Concat(who.Addresses, who.slackIDs)).UpdateColumn(column, ErasedValue).Error)
	}
	return err
}
