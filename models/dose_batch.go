package models

import (
	"context"

	"gorm.io/gorm"
)

// DoseBatch chooses the doses whose due steps to take.
type DoseBatch struct {
	UserIDs []string
	Except  []int64 // doses
	// SkipBusy leaves for later the people whose row another transaction holds.
	SkipBusy bool

	only int64 // one dose, and no planning
}

func (b DoseBatch) people(t *tx) ([]*User, error) {
	query := t.locking()
	if b.SkipBusy {
		query = t.lockingFree()
	}
	return all[User](query.Where("id IN ?", b.UserIDs).Order("id"))
}

func (b DoseBatch) doses(db *gorm.DB) *gorm.DB {
	if b.only != 0 {
		return db.Where("id = ?", b.only)
	}
	return except(db, b.Except)
}

// AdvanceDoses is TakeDoseSteps, with its failed doses as one error.
func (s *Store) AdvanceDoses(ctx context.Context, userIDs []string, channels []Channel) ([]*Attempt, error) {
	started, err := s.TakeDoseSteps(ctx, DoseBatch{UserIDs: userIDs}, channels)
	return started.orError(err)
}

// TakeDoseSteps takes every step that is due for some people, so that doses due together share a
// message whichever of their workflows comes first. If that fails it goes on person by person,
// and for a person who fails, dose by dose. Even with an error, the attempts are to be made.
func (s *Store) TakeDoseSteps(ctx context.Context, batch DoseBatch, channels []Channel) (started Started, err error) {
	take := func(b DoseBatch) ([]*Attempt, error) {
		return s.tryBatch(ctx, func(t *tx) ([]*Attempt, error) { return t.takeDoseSteps(b, channels) })
	}
	if len(batch.UserIDs) > 1 {
		if attempts, err := take(batch); err == nil {
			return Started{Attempts: attempts}, nil
		}
	}
	for _, userID := range batch.UserIDs {
		part := DoseBatch{UserIDs: []string{userID}, Except: batch.Except, SkipBusy: batch.SkipBusy}
		if attempts, err := take(part); err == nil {
			started.Attempts = append(started.Attempts, attempts...)
			continue
		}
		var due []int64
		err := part.doses(s.read(ctx)).Model(&Dose{}).Where("user_id = ? AND next_at <= ?", userID, s.now()).Order("next_at, id").Pluck("id", &due).Error
		if err != nil {
			return started, err
		}
		for _, part.only = range due {
			attempts, err := take(part)
			if err := started.add(ctx, s, part.only, attempts, err); err != nil {
				return started, err
			}
		}
	}
	return started, nil
}
