package db

import (
	"context"
	"errors"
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
func (s *Database) ReadClock(ctx context.Context) (ahead time.Duration, err error) {
	if !s.postgres {
		return 0, nil
	}
	var reading clockReading
	asked := time.Now()
	if err := s.Read(ctx).Raw("SELECT clock_timestamp()").Scan(&reading.database).Error; err != nil {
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

func (s *Database) bringForward(ctx context.Context, w Work) (int, error) {
	tooFar := s.Now().Add(w.LongestWait + ClockSlack)
	changes, err := w.changes(w.rows(s.Read(ctx), s.Now()).Where(w.Due+" > ?", tooFar))
	if len(changes) == 0 || err != nil {
		return 0, err
	}
	return len(changes), s.transact(ctx, func(t *Tx) error {
		if err := w.rows(t.DB, t.Now).Where(w.Due+" > ?", tooFar).UpdateColumn(w.Due, t.Now).Error; err != nil || w.Topic == "" {
			return err
		}
		return t.Enqueue(changes...)
	})
}

// ClockSlack is how far ahead of Tend's clock another's may run.
const ClockSlack = 5 * time.Minute
