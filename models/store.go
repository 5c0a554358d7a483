// Package models is Tend's database: its rows, and the operations on them.
//
// An exported Store method is one operation. It checks its input and owns its
// transaction; the methods of tx are its parts. Whatever must happen after the
// commit is written to the outbox by the same transaction.
package models

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tend/internal/auth"
	"tend/internal/fault"
	"tend/internal/prompt"
)

// Settings are the operator's choices that operations depend on.
type Settings struct {
	Key            auth.Key
	EscalationStep time.Duration
	WarningSigns   bool // raise WARNING_SIGN alerts
	OpenSignup     bool // any Google account may sign in
	HasMail        bool
	Models         prompt.Models
}

// DefaultSettings has all but the key.
var DefaultSettings = Settings{EscalationStep: 5 * time.Minute, WarningSigns: true}

// Store is an open database.
type Store struct {
	// Now is the clock.
	Now func() time.Time
	Settings

	reader, writer *gorm.DB
	lanes          map[Lane]*gorm.DB // nil on SQLite
	pools          []*sql.DB
	clock          sharedClock
	postgres       bool
	enqueued       map[bool]chan struct{} // by urgency
	statements     atomic.Int64
	watchers       watchers
}

// now is kept to microseconds, which is all that PostgreSQL stores.
func (s *Store) now() time.Time { return s.Now().UTC().Truncate(time.Microsecond) }

// Ping checks that the database answers.
func (s *Store) Ping(ctx context.Context) error {
	return s.read(ctx).Exec("SELECT 1 FROM markers LIMIT 1").Error
}

func (s *Store) read(ctx context.Context) *gorm.DB { return s.inLane(ctx, s.reader) }

// tx is one write transaction.
type tx struct {
	db         *gorm.DB
	now        time.Time
	store      *Store
	wakes      map[bool]bool // the dispatcher lanes to wake after the commit, by urgency
	news       []string      // the subjects whose watchers to wake
	broadcasts []*StoredBroadcast
}

func (s *Store) transact(ctx context.Context, do func(*tx) error) error {
	t := &tx{store: s, wakes: map[bool]bool{}}
	err := s.inLane(ctx, s.writer).Transaction(func(db *gorm.DB) error {
		if s.postgres {
			if _, err := db.Statement.ConnPool.ExecContext(ctx, boundTransaction); err != nil {
				return err
			}
		}
		t.db, t.now = db, s.now()
		if err := do(t); err != nil {
			return err
		}
		return t.flushBroadcasts()
	})
	if isLockTimeout(err) {
		return errBusy
	}
	if err != nil {
		return err
	}
	s.watchers.wake(t.news)
	for urgent := range t.wakes {
		nudge(s.enqueued[urgent])
	}
	return nil
}

// write runs a transaction that has a result.
func write[T any](ctx context.Context, s *Store, do func(*tx) (T, error)) (T, error) {
	var result T
	err := s.transact(ctx, func(t *tx) (err error) {
		result, err = do(t)
		return err
	})
	return result, err
}

// writeFor runs a transaction that holds one user's row. Everything that
// changes a person's doses goes through it, so such changes never interleave.
func writeFor[T any](ctx context.Context, s *Store, userID string, do func(*tx, *User) (T, error)) (T, error) {
	return write(ctx, s, func(t *tx) (T, error) {
		user, err := one[User](t.locking().Where("id = ?", userID), fault.Missing("User", userID))
		if err != nil {
			var none T
			return none, err
		}
		t.now = s.now() // the lock may have taken a while
		return do(t, user)
	})
}

// locking makes a query hold its rows until the commit. SQLite's one writer holds everything already.
func (t *tx) locking() *gorm.DB {
	if !t.store.postgres {
		return t.db
	}
	return t.db.Clauses(clause.Locking{Strength: "NO KEY UPDATE"}).Set(waitsInTurns, true)
}

// lockingFree is locking that passes over the rows which another transaction holds.
func (t *tx) lockingFree() *gorm.DB {
	if !t.store.postgres {
		return t.db
	}
	return t.db.Clauses(clause.Locking{Strength: "NO KEY UPDATE", Options: clause.LockingOptionsSkipLocked})
}

// except leaves some IDs out of a query.
func except[ID any](query *gorm.DB, ids []ID) *gorm.DB {
	if len(ids) == 0 {
		return query
	}
	return query.Where("id NOT IN ?", ids)
}

// whereAt adds a condition that may name the time as @now.
func whereAt(query *gorm.DB, condition string, now time.Time) *gorm.DB {
	if strings.Contains(condition, "@now") {
		return query.Where(condition, sql.Named("now", now))
	}
	return query.Where(condition)
}

// save writes a row's own columns, and none of its associations.
func (t *tx) save(row any) error { return t.db.Omit(clause.Associations).Save(row).Error }

// insertAll writes rows a few at a time, because SQLite's driver slows with the square of a statement's parameters.
func insertAll[T any](t *tx, rows []T) error {
	for batch := range slices.Chunk(rows, 25) {
		if err := t.db.Omit(clause.Associations).Create(batch).Error; err != nil {
			return err
		}
	}
	return nil
}

// insertNew inserts a row unless its key is taken, and reports whether it did.
func (t *tx) insertNew(row any) (bool, error) {
	result := t.db.Clauses(clause.OnConflict{DoNothing: true}).Create(row)
	return result.RowsAffected > 0, result.Error
}

// one returns the query's first row. With none, it returns nil and missing, which may be nil too.
func one[T any](query *gorm.DB, missing error) (*T, error) {
	var row T
	err := query.Take(&row).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		return nil, missing
	}
	if err != nil {
		return nil, err
	}
	return &row, nil
}

func all[T any](query *gorm.DB) ([]*T, error) {
	rows := []*T{}
	err := query.Find(&rows).Error
	return rows, err
}

func count[T any](query *gorm.DB) (int, error) {
	var n int64
	err := query.Model(new(T)).Count(&n).Error
	return int(n), err
}

// Page is one page of a list, counted from 1.
type Page struct{ Number, Size int }

func paged[T any](query *gorm.DB, order string, page Page) ([]*T, int, error) {
	query = query.Session(&gorm.Session{})
	total, err := count[T](query)
	if err != nil {
		return nil, 0, err
	}
	rows, err := all[T](query.Order(order).Limit(page.Size).Offset((page.Number - 1) * page.Size))
	return rows, total, err
}

// roomFor refuses one more row where the query already finds limit of them.
func roomFor[T any](query *gorm.DB, limit int, things string) error {
	n, err := count[T](query)
	if err == nil && n >= limit {
		return fault.New(fault.Conflict, "The limit is %d %s. Remove one first.", limit, things)
	}
	return err
}
