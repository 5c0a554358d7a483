package models

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"
)

// clockTolerance is how far a machine's clock may be from PostgreSQL's, and still be used.
const clockTolerance = 5 * time.Second

// sharedClock is this machine's clock, unless that disagrees with PostgreSQL's. One
// machine that ran a day ahead would otherwise record everyone's doses as missed.
type sharedClock struct{ last atomic.Pointer[clockReading] }

type clockReading struct {
	database time.Time
	taken    time.Time // its monotonic part is not moved by a jump
}

func (c *sharedClock) now() time.Time {
	own, last := time.Now(), c.last.Load()
	if last == nil {
		return own
	}
	if shared := last.database.Add(own.Sub(last.taken)); shared.Sub(own).Abs() > clockTolerance {
		return shared
	}
	return own
}

// ReadClock has the store go by PostgreSQL's clock if this machine's is far from it, and returns by how much it is then ahead.
func (s *Store) ReadClock(ctx context.Context) (ahead time.Duration, err error) {
	if !s.postgres {
		return 0, nil
	}
	var reading clockReading
	asked := time.Now()
	if err := s.read(ctx).Raw("SELECT clock_timestamp()").Scan(&reading.database).Error; err != nil {
		return 0, err
	}
	if reading.taken = time.Now(); reading.taken.Sub(asked) > clockTolerance/2 {
		return 0, errors.New("the database was too slow to tell the time")
	}
	s.clock.last.Store(&reading)
	if ahead = reading.taken.Sub(reading.database); ahead.Abs() <= clockTolerance {
		return 0, nil
	}
	return ahead, nil
}

// Rewind mends what a clock did by jumping forward, once it has come back: work that it put
// too far ahead comes due, and what it let lapse goes on. It returns how many rows it changed.
func (s *Store) Rewind(ctx context.Context) (changed int, err error) {
	changed, err = s.rewindDoses(ctx)
	for _, w := range slices.Concat(s.work(), []work{outboxWork}) {
		if w.longestWait > 0 {
			n, failure := s.bringForward(ctx, w)
			changed, err = changed+n, errors.Join(err, failure)
		}
	}
	n, failure := s.rewindInvitations(ctx)
	return changed + n, errors.Join(err, failure)
}

func (s *Store) bringForward(ctx context.Context, w work) (int, error) {
	tooFar := s.now().Add(w.longestWait + clockSlack)
	changes, err := w.changes(w.rows(s.read(ctx), s.now()).Where(w.due+" > ?", tooFar))
	if len(changes) == 0 || err != nil {
		return 0, err
	}
	return len(changes), s.transact(ctx, func(t *tx) error {
		if err := w.rows(t.db, t.now).Where(w.due+" > ?", tooFar).UpdateColumn(w.due, t.now).Error; err != nil || w.topic == "" {
			return err
		}
		return t.enqueue(changes...)
	})
}

func (s *Store) rewindInvitations(ctx context.Context) (int, error) {
	const early = "status = 'expired' AND expires_at > ? AND created_at <= ?"
	var ids []string
	if err := s.read(ctx).Model(&Invitation{}).Where(early, s.now().Add(clockSlack), s.now()).Pluck("id", &ids).Error; len(ids) == 0 {
		return 0, err
	}
	return len(ids), s.transact(ctx, func(t *tx) error {
		if err := t.db.Model(&Invitation{}).Where(early, t.now, t.now).Where("id IN ?", ids).Update("status", InvitationPending).Error; err != nil {
			return err
		}
		return t.enqueueAll(TopicInvitation, t.db.Model(&Invitation{}).Where("id IN ?", ids), "FALSE")
	})
}
