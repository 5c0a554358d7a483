package models

import (
	"context"
	"time"

	"tend/internal/auth"
	"tend/internal/fault"
)

// guessLimit allows some wrong guesses at a secret within a time. The counts
// are in the database, so they hold across processes and restarts.
type guessLimit struct {
	key      string
	failures int
	within   time.Duration
}

type throttle struct {
	Key      string `gorm:"primaryKey"`
	Failures int
	ResetAt  time.Time
}

// guess runs try and counts it if it was wrong. The limits are checked again
// afterwards, so guesses sent all at once learn no more than guesses sent in turn.
func (s *Store) guess(ctx context.Context, limits []guessLimit, try func() (bool, error)) (bool, error) {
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
	return false, s.transact(ctx, func(t *tx) error { return t.countWrongGuess(limits) })
}

func (s *Store) checkGuesses(ctx context.Context, limits []guessLimit) error {
	now := s.now()
	for _, limit := range limits {
		full, err := one[throttle](s.read(ctx).Where("key = ? AND failures >= ? AND reset_at > ?", auth.Digest(limit.key), limit.failures, now), nil)
		if err != nil {
			return err
		}
		if full != nil {
			return &fault.Error{Code: fault.RateLimited, Message: "Too many wrong tries.", RetryAfter: full.ResetAt.Sub(now)}
		}
	}
	return nil
}

func (t *tx) countWrongGuess(limits []guessLimit) error {
	err := t.db.Where("reset_at <= ?", t.now).Delete(&throttle{}).Error
	for _, limit := range limits {
		if err == nil {
			err = t.db.Exec(`INSERT INTO throttles (key, failures, reset_at) VALUES (?, 1, ?)
				ON CONFLICT (key) DO UPDATE SET failures = throttles.failures + 1`, auth.Digest(limit.key), t.now.Add(limit.within)).Error
		}
	}
	return err
}
