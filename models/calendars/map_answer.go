package calendars

import (
	"context"
	"time"

	"gorm.io/gorm/clause"

	"tend/models/db"
)

// mapAnswer is what a map service said. Its key is a keyed hash, so it holds no address.
type mapAnswer struct {
	Key       string `gorm:"primaryKey"`
	Answer    string
	ExpiresAt time.Time
}

// MapAnswer returns the remembered answer to a question, or "".
func (s *Store) MapAnswer(ctx context.Context, question string) (string, error) {
	known, err := db.One[mapAnswer](s.db.Read(ctx).Where("key = ? AND expires_at > ?", s.db.Key.Digest("map", question), s.db.Now()), nil)
	if known == nil {
		return "", err
	}
	return known.Answer, nil
}

// RememberMapAnswer keeps an answer for a time.
func (s *Store) RememberMapAnswer(ctx context.Context, question, answer string, keep time.Duration) error {
	return s.db.Transact(ctx, func(t *tx) error {
		return t.DB.Clauses(clause.OnConflict{UpdateAll: true}).Create(&mapAnswer{s.db.Key.Digest("map", question), answer, t.Now.Add(keep)}).Error
	})
}
