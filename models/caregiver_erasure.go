package models

import "cmp"

// eraseFromCare removes a person from their caregivers' and their patients' rows and inboxes.
func (t *tx) eraseFromCare(who leaver) error {
	// An acceptance may be stored with its reader as subject. Then only its key or its text says who accepted.
	var accepted []string
	for _, name := range who.names {
		accepted = append(accepted, encode(acceptanceNotice(name)))
	}
	const ownKeys = "SELECT 'caregiver/' || id || '/accepted' FROM caregivers WHERE user_id = ?"
	return cmp.Or(
		t.db.Where("subject IN (SELECT id FROM escalations WHERE patient_id = ?)", who.ID).Delete(&Delivery{}).Error,
		t.db.Where("subject = ?", who.ID).Delete(&Delivery{}).Error,
		t.db.Where("key IN ("+ownKeys+")", who.ID).Delete(&Delivery{}).Error,
		t.db.Where("kind = ? AND subject = user_id AND message IN ?", KindCaregiver, accepted).Delete(&Delivery{}).Error,
		t.db.Where("user_id IS NULL AND email IN ?", who.addresses).Delete(&Caregiver{}).Error)
}
