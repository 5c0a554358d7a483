package models

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"

	"tend/internal/steady"
)

// PlaceInCrowd counts the doses with lower IDs whose next step is at the same instant, up to 20,000.
func (s *Store) PlaceInCrowd(ctx context.Context, d *Dose) (place int, err error) {
	err = s.read(ctx).Raw("SELECT COUNT(*) FROM (SELECT 1 FROM doses WHERE next_at = ? AND id < ? LIMIT 20000) AS ahead", d.NextAt, d.ID).Scan(&place).Error
	return place, err
}

// DueDose is a dose whose next step has come.
type DueDose struct {
	UserID string
	NextAt time.Time
}

// DueDoses returns them, longest due first.
func (s *Store) DueDoses(ctx context.Context, limit int) ([]DueDose, error) {
	return s.DueDosesExcept(ctx, nil, limit)
}

// DueDosesExcept is DueDoses without some doses.
func (s *Store) DueDosesExcept(ctx context.Context, ids []int64, limit int) (due []DueDose, err error) {
	err = except(s.read(ctx), ids).Table("doses").Select("user_id, next_at").Where("next_at <= ?", s.now()).Order("next_at, id").Limit(limit).Scan(&due).Error
	return due, err
}

// OverdueAlerts returns the labor escalations whose next step came due at least some time ago.
func (s *Store) OverdueAlerts(ctx context.Context, by time.Duration, limit int) ([]string, error) {
	return s.OverdueAlertsExcept(ctx, nil, by, limit)
}

// OverdueAlertsExcept is OverdueAlerts without some escalations.
func (s *Store) OverdueAlertsExcept(ctx context.Context, leftOut []string, by time.Duration, limit int) (ids []string, err error) {
	err = except(s.read(ctx), leftOut).Model(&Escalation{}).Where("next_at <= ? AND case_id IS NOT NULL", s.now().Add(-by)).Order("next_at").Limit(limit).Pluck("id", &ids).Error
	return ids, err
}

// Started is the outcome of a batch that goes on past its bad rows.
type Started struct {
	Attempts []*Attempt      // for the caller to make at once
	Failed   map[int64]error // by the row's ID
}

// add takes in what came of one row. It returns the error only if the row is not to blame.
func (b *Started) add(ctx context.Context, s *Store, id int64, attempts []*Attempt, err error) error {
	if err == nil {
		b.Attempts = append(b.Attempts, attempts...)
		return nil
	}
	if s.Ping(ctx) != nil {
		return err
	}
	if b.Failed == nil {
		b.Failed = map[int64]error{}
	}
	b.Failed[id] = err
	return nil
}

// orError is for callers that treat a batch as a whole.
func (b Started) orError(err error) ([]*Attempt, error) {
	for _, failure := range b.Failed {
		err = errors.Join(err, failure)
	}
	return b.Attempts, err
}

// tryBatch is a transaction that starts attempts. A panic in it is its error.
func (s *Store) tryBatch(ctx context.Context, do func(*tx) ([]*Attempt, error)) (attempts []*Attempt, err error) {
	err = steady.Try(func() error {
		attempts, err = write(ctx, s, do)
		return err
	})
	return attempts, err
}

// OverdueMessages chooses unsent messages of one urgency whose next try came due at least some time ago.
type OverdueMessages struct {
	Urgent bool
	By     time.Duration
	Except []int64
	Limit  int
}

// StartOverdueAttempts is StartOverdue, with its failed rows as one error.
func (s *Store) StartOverdueAttempts(ctx context.Context, urgent bool, by time.Duration, limit int, channels []Channel) ([]*Attempt, error) {
	started, err := s.StartOverdue(ctx, OverdueMessages{Urgent: urgent, By: by, Limit: limit}, channels)
	return started.orError(err)
}

// StartOverdue leases the messages together, or if that fails, one by one.
func (s *Store) StartOverdue(ctx context.Context, which OverdueMessages, channels []Channel) (started Started, err error) {
	overdue := func(db *gorm.DB) *gorm.DB {
		return db.Where("state = 'pending' AND urgent = ? AND next_attempt_at <= ?", which.Urgent, s.now().Add(-which.By))
	}
	lease := func(ids ...int64) ([]*Attempt, error) {
		return s.tryBatch(ctx, func(t *tx) ([]*Attempt, error) {
			return t.leaseAll(overdue(t.lockingFree()).Where("id IN ?", ids).Order("id"), channels)
		})
	}
	var ids []int64
	if err := overdue(except(s.read(ctx), which.Except)).Model(&Delivery{}).Order("next_attempt_at").Limit(which.Limit).Pluck("id", &ids).Error; len(ids) == 0 {
		return started, err
	}
	if attempts, err := lease(ids...); err == nil {
		return Started{Attempts: attempts}, nil
	}
	for _, id := range ids {
		attempts, err := lease(id)
		if err := started.add(ctx, s, id, attempts, err); err != nil {
			return started, err
		}
	}
	return started, nil
}

func (t *tx) leaseAll(messages *gorm.DB, channels []Channel) (attempts []*Attempt, err error) {
	rows, err := all[Delivery](messages)
	if err != nil {
		return nil, err
	}
	for _, d := range rows {
		user, err := t.user(d.UserID)
		if err != nil {
			return nil, err
		}
		attempt, err := t.deliverDirectly(d, user, channels)
		if err != nil {
			return nil, err
		}
		if attempt != nil {
			attempts = append(attempts, attempt)
		}
	}
	return attempts, nil
}
