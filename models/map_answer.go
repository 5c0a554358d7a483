package models

import (
	"context"
	"time"

	"gorm.io/gorm/clause"
)

// mapAnswer is what a map service said. Its key is a keyed hash, so it holds no address.
type mapAnswer struct {
	Key       string `gorm:"primaryKey"`
	Answer    string
	ExpiresAt time.Time
}

// MapAnswer returns the remembered answer to a question, or "".
func (s *Store) MapAnswer(ctx context.Context, question string) (string, error) {
	known, err := one[mapAnswer](s.read(ctx).Where("key = ? AND expires_at > ?", s.Key.Digest("map", question), s.now()), nil)
	if known == nil {
		return "", err
	}
	return known.Answer, nil
}

// RememberMapAnswer keeps an answer for a time.
func (s *Store) RememberMapAnswer(ctx context.Context, question, answer string, keep time.Duration) error {
	return s.transact(ctx, func(t *tx) error {
		return t.db.Clauses(clause.OnConflict{UpdateAll: true}).Create(&mapAnswer{s.Key.Digest("map", question), answer, t.now.Add(keep)}).Error
	})
}
