package accounts

import (
	"context"
	"fmt"
	"time"

	"tend/internal/auth"
	"tend/internal/fault"
	"tend/models/db"
)

// GuessLimit allows some wrong guesses at a secret within a time. The counts
// are in the database, so they hold across processes and restarts.
type GuessLimit struct {
	Key      string
	Failures int
	Within   time.Duration
}

type throttle struct {
	Key      string `gorm:"primaryKey"`
	Failures int
	ResetAt  time.Time
}

// Guess runs try and counts it if it was wrong. The limits are checked again
// afterwards, so guesses sent all at once learn no more than guesses sent in turn.
func (s *Store) Guess(ctx context.Context, limits []GuessLimit, try func() (bool, error)) (bool, error) {
	if err := s.checkGuesses(ctx, limits); err != nil {
		return false, err
	}
	right, err := try()
	if err != nil {
		return false, err
	}
	// A client that hangs up must not go uncounted.
	ctx = context.WithoutCancel(ctx)
	if err := s.checkGuesses(ctx, limits); err != nil || right {
		return err == nil, err
	}
	return false, s.db.Transact(ctx, func(t *Tx) error { return t.countWrongGuess(limits) })
}

func (s *Store) checkGuesses(ctx context.Context, limits []GuessLimit) error {
	now := s.db.Now()
	for _, limit := range limits {
		full, err := db.One[throttle](s.db.Read(ctx).Where("key = ? AND failures >= ? AND reset_at > ?", auth.Digest(limit.Key), limit.Failures, now), nil)
		if err != nil {
			return err
		}
		if full != nil {
			return &fault.Error{Code: fault.RateLimited, Message: "Too many wrong tries.", RetryAfter: full.ResetAt.Sub(now)}
		}
	}
	return nil
}

func (t *Tx) countWrongGuess(limits []GuessLimit) error {
	err := t.DB.Where("reset_at <= ?", t.Now).Delete(&throttle{}).Error
	for _, limit := range limits {
		if err == nil {
			err = t.DB.Exec(`INSERT INTO throttles (key, failures, reset_at) VALUES (?, 1, ?)
				ON CONFLICT (key) DO UPDATE SET failures = throttles.failures + 1`, auth.Digest(limit.Key), t.Now.Add(limit.Within)).Error
		}
	}
	return err
}

// Spend uses one of an allowance that is renewed some time after its first use. If none is left, the error says so.
func (t *Tx) Spend(key string, allowed int, within time.Duration, things string) error {
	key = auth.Digest(key)
	if err := t.DB.Where("key = ? AND reset_at <= ?", key, t.Now).Delete(&throttle{}).Error; err != nil {
		return err
	}
	var used throttle
	err := t.DB.Raw(`INSERT INTO throttles (key, failures, reset_at) VALUES (?, 1, ?)
		ON CONFLICT (key) DO UPDATE SET failures = throttles.failures + 1 RETURNING failures`, key, t.Now.Add(within)).Scan(&used).Error
	if err != nil || used.Failures <= allowed {
		return err
	}
	if err := t.DB.Where("key = ?", key).Take(&used).Error; err != nil {
		return err
	}
	return &fault.Error{Code: fault.RateLimited, Message: fmt.Sprintf("The limit is %d %s.", allowed, things), RetryAfter: used.ResetAt.Sub(t.Now)}
}
