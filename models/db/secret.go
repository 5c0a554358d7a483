package db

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
func (s *Database) AwaitKey(ctx context.Context) error {
	if known, err := One[marker](s.Read(ctx).Where("name = ?", keyMarker), nil); known != nil || err != nil {
		return err
	}
	return s.transact(ctx, func(t *Tx) error {
		admins, err := Count[struct{}](t.DB.Table("users").Where("role = 'admin'"))
		if err == nil && admins == 0 {
			_, err = t.InsertNew(&marker{Name: keyMarker})
		}
		return err
	})
}

// CheckKey returns ErrWrongKey unless the database can be used with a secret.
// One that has no fingerprint can be with any. Only one that awaits its first can be with none, which is nil.
func (s *Database) CheckKey(ctx context.Context, key auth.Key) error {
	return checkKey(s.Read(ctx), key)
}

func checkKey(q *gorm.DB, key auth.Key) error {
	known, err := One[marker](q.Where("name = ?", keyMarker), nil)
	switch {
	case err != nil:
		return err
	case known == nil && key == nil, known != nil && known.Value != "" && known.Value != fingerprint(key):
		return ErrWrongKey
	}
	return nil
}

// AdoptKey is CheckKey that also records the fingerprint if there is none. Of two processes that race, the first wins.
func (s *Database) AdoptKey(ctx context.Context, key auth.Key) error {
	if known, err := One[marker](s.Read(ctx).Where("name = ? AND value = ?", keyMarker, fingerprint(key)), nil); known != nil || err != nil {
		return err
	}
	return s.transact(ctx, func(t *Tx) error {
		if err := t.DB.Exec("INSERT INTO markers (name, value) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value WHERE markers.value = ''",
			keyMarker, fingerprint(key)).Error; err != nil {
			return err
		}
		return checkKey(t.DB, key)
	})
}

// ReplaceKey records a secret's fingerprint in place of any other.
func (s *Database) ReplaceKey(ctx context.Context, key auth.Key) error {
	return s.transact(ctx, func(t *Tx) error {
		return t.DB.Clauses(clause.OnConflict{UpdateAll: true}).Create(&marker{keyMarker, fingerprint(key)}).Error
	})
}
