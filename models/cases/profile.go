package cases

import (
	"cmp"
	"context"
	"strings"

	"gorm.io/gorm"

	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

// MidwifeProfile is what a midwife has set for all her cases.
type MidwifeProfile struct {
	MidwifeID string `gorm:"primaryKey"`
	// PublicName and Phone are all that a woman is told of her.
	PublicName, Phone string
	// DefaultBackupID is the backup of each case that names none.
	DefaultBackupID *string
}

// ProfileInput changes the fields that it gives. Null clears one.
type ProfileInput struct {
	PublicName      input.Clearable `json:"public_name"`
	Phone           input.Clearable `json:"phone"`
	DefaultBackupID input.Clearable `json:"default_backup_midwife_id"`
}

func profileOf(q *gorm.DB, midwifeID string) (*MidwifeProfile, error) {
	profile, err := db.One[MidwifeProfile](q.Where("midwife_id = ?", midwifeID), nil)
	return cmp.Or(profile, &MidwifeProfile{MidwifeID: midwifeID}), err
}

// Profile returns a midwife's own.
func (s *Store) Profile(ctx context.Context, midwife *accounts.User) (*MidwifeProfile, error) {
	return profileOf(s.db.Read(ctx), midwife.ID)
}

// UpdateProfile also tells a default backup that she has been named.
func (s *Store) UpdateProfile(ctx context.Context, midwife *accounts.User, in ProfileInput) (*MidwifeProfile, error) {
	return db.Write(ctx, s.db, func(t *tx) (*MidwifeProfile, error) {
		if _, err := t.InsertNew(&MidwifeProfile{MidwifeID: midwife.ID}); err != nil {
			return nil, err
		}
		profile, err := profileOf(t.Locking(), midwife.ID)
		if err != nil {
			return nil, err
		}
		var c fault.Checks
		if in.PublicName.Given {
			profile.PublicName = c.Line("public_name", in.PublicName.Value, input.MaxName)
		}
		if in.Phone.Given {
			if profile.Phone = strings.TrimSpace(in.Phone.Value); profile.Phone != "" {
				profile.Phone = fault.Parse(&c, "phone", profile.Phone, labor.ParsePhone)
			}
		}
		if err := c.Err(); err != nil {
			return nil, err
		}
		profile.DefaultBackupID, err = t.nameBackup("default_backup_midwife_id", in.DefaultBackupID, profile.DefaultBackupID, midwife, "every case that has no other")
		if err != nil {
			return nil, err
		}
		return profile, t.Save(profile)
	})
}

// nameBackup returns the backup that a field gives, or else the old one. A new one is told.
func (t *tx) nameBackup(field string, in input.Clearable, old *string, midwife *accounts.User, forWhat string) (*string, error) {
	switch {
	case !in.Given:
		return old, nil
	case in.Value == "":
		return nil, nil
	}
	backup, err := t.anotherMidwife(field, in.Value, midwife.ID)
	if err != nil || old != nil && *old == backup.ID {
		return old, err
	}
	return &backup.ID, t.tellBackup(backup.ID, midwife, forWhat)
}

// Contacts is whom a woman can phone. Any of it may be empty.
type Contacts struct{ MidwifeName, MidwifePhone, Emergency string }

// ContactsOf gives the number of whoever is on call for a case, or if she has published none, its own midwife's.
func (s *Store) ContactsOf(ctx context.Context, c *Case) (Contacts, error) {
	contacts := Contacts{Emergency: s.db.EmergencyNumber}
	if !c.Claimed() {
		return contacts, nil
	}
	r := s.rota(ctx)
	onCall, err := r.onCallFor(*c.MidwifeID)
	if err != nil || len(onCall) == 0 {
		return contacts, err
	}
	for _, id := range append(idsOf(onCall), *c.MidwifeID) {
		profile, err := profileOf(r.q, id)
		if err != nil || profile.Phone != "" {
			contacts.MidwifeName, contacts.MidwifePhone = profile.PublicName, profile.Phone
			return contacts, err
		}
		contacts.MidwifeName = cmp.Or(contacts.MidwifeName, profile.PublicName)
	}
	return contacts, nil
}

// MidwifeNames returns some people's names by their IDs. An erased account has none.
func (s *Store) MidwifeNames(ctx context.Context, ids []string) (map[string]string, error) {
	users, err := db.All[accounts.User](s.db.Read(ctx).Select("id, name").Where("id IN ?", ids))
	names := map[string]string{}
	for _, user := range users {
		names[user.ID] = user.Name
	}
	return names, err
}
