package models

import (
	"context"
	"errors"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tend/internal/auth"
)

// keyMarker holds the secret's fingerprint, or "" while the database awaits its first secret.
const keyMarker = "secret_fingerprint"

// ErrWrongKey says that a database was used with another secret, or with one that is missing.
var ErrWrongKey = errors.New("the database was used with another secret")

func fingerprint(key auth.Key) string { return key.Digest("fingerprint", "") }

// AwaitKey notes that nothing in a database with no admin depends on a secret: the API
// makes an admin before it answers anyone. An admin can then be added before the first start.
func (s *Store) AwaitKey(ctx context.Context) error {
	if known, err := one[marker](s.read(ctx).Where("name = ?", keyMarker), nil); known != nil || err != nil {
		return err
	}
	return s.transact(ctx, func(t *tx) error {
		admins, err := count[User](t.db.Where("role = ?", RoleAdmin))
		if err == nil && admins == 0 {
			_, err = t.insertNew(&marker{Name: keyMarker})
		}
		return err
	})
}

// CheckKey returns ErrWrongKey unless the database can be used with a secret.
// One that has no fingerprint can be with any. Only one that awaits its first can be with none, which is nil.
func (s *Store) CheckKey(ctx context.Context, key auth.Key) error { return checkKey(s.read(ctx), key) }

func checkKey(db *gorm.DB, key auth.Key) error {
	known, err := one[marker](db.Where("name = ?", keyMarker), nil)
	switch {
	case err != nil:
		return err
	case known == nil && key == nil, known != nil && known.Value != "" && known.Value != fingerprint(key):
		return ErrWrongKey
	}
	return nil
}

// AdoptKey is CheckKey that also records the fingerprint if there is none. Of two processes that race, the first wins.
func (s *Store) AdoptKey(ctx context.Context, key auth.Key) error {
	if known, err := one[marker](s.read(ctx).Where("name = ? AND value = ?", keyMarker, fingerprint(key)), nil); known != nil || err != nil {
		return err
	}
	return s.transact(ctx, func(t *tx) error {
		if err := t.db.Exec("INSERT INTO markers (name, value) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value WHERE markers.value = ''",
			keyMarker, fingerprint(key)).Error; err != nil {
			return err
		}
		return checkKey(t.db, key)
	})
}

// ReplaceKey records a secret's fingerprint in place of any other.
func (s *Store) ReplaceKey(ctx context.Context, key auth.Key) error {
	return s.transact(ctx, func(t *tx) error {
		return t.db.Clauses(clause.OnConflict{UpdateAll: true}).Create(&marker{keyMarker, fingerprint(key)}).Error
	})
}
