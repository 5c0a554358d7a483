package models

import (
	"cmp"
	"slices"
)

// personalFields are those whose values could tell who someone is.
var personalFields = []AccountField{FieldEmail, FieldName, FieldOrganization, FieldSlack, FieldZone, FieldGoogle}

// eraseFromAudit keeps each row, so that the log still shows what was done, but not to whom.
func (t *tx) eraseFromAudit(who leaver) error {
	err := t.audit(who.ID, who.ID, deed(FieldAccount, "deleted"))
	for _, column := range []string{"old_value", "new_value"} {
		err = cmp.Or(err, t.db.Model(&AccountChange{}).Where("field IN ? AND "+column+" <> ''", personalFields).
			Where("user_id = ? OR "+column+" IN ?", who.ID, slices.Concat(who.addresses, who.slackIDs)).UpdateColumn(column, erasedValue).Error)
	}
	return err
}
