package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// truncateWait is how long emptying the log may hold up writes while it waits for readers.
const truncateWait = 100 * time.Millisecond

var errLogInUse = errors.New("a long read, such as a backup, keeps SQLite's log from being emptied")

// eraseFor is changeFor for deleting what must also leave SQLite's files. A removal
// sees to that. Its first step, which is all that a small file needs, is taken at once.
func (s *Store) eraseFor(ctx context.Context, userID string, erase func(*tx) error) error {
	if s.postgres {
		return s.changeFor(ctx, userID, erase)
	}
	removal := &Removal{ID: uuid.NewString()}
	err := s.changeFor(ctx, userID, func(t *tx) error { return cmp.Or(erase(t), t.addRemoval(removal)) })
	if err == nil {
		_, _ = s.clearFiles(ctx, removal) // the workflow tries again, and reports a failure
	}
	return err
}

// clearFiles takes one step. The removal's row goes last, so that a crash leaves nothing behind.
func (s *Store) clearFiles(ctx context.Context, r *Removal) (done bool, err error) {
	if !s.postgres {
		var through int
		if through, done, err = s.sweep(ctx, r.SweptPages); err != nil {
			return false, err
		}
		if !done {
			return false, s.transact(ctx, func(t *tx) error {
				return t.db.Model(r).UpdateColumns(Removal{SweptPages: through, DueAt: t.now}).Error
			})
		}
		if err := s.emptyLog(ctx); err != nil {
			return false, err
		}
	}
	return true, s.transact(ctx, func(t *tx) error { return t.db.Delete(r).Error })
}

// emptyLog moves SQLite's write-ahead log into the database and cuts it to nothing.
// Until then both files hold the pages as they were before a deletion.
func (s *Store) emptyLog(ctx context.Context) (err error) {
	// This does most of the copying, and holds up no one.
	if err := s.read(ctx).Exec("PRAGMA wal_checkpoint(PASSIVE)").Error; err != nil {
		return err
	}
	pool, err := s.writer.DB()
	if err != nil {
		return err
	}
	writer, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, writer.Close()) }()
	ctx = context.WithoutCancel(ctx) // the connection must get its own patience back
	var usual, busy, frames, copied int64
	if err := writer.QueryRowContext(ctx, "PRAGMA busy_timeout").Scan(&usual); err != nil {
		return err
	}
	waitUpTo := func(milliseconds int64) error {
		_, err := writer.ExecContext(ctx, fmt.Sprint("PRAGMA busy_timeout = ", milliseconds))
		return err
	}
	if err := waitUpTo(truncateWait.Milliseconds()); err != nil {
		return err
	}
	if err = writer.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &frames, &copied); busy != 0 {
		err = errLogInUse
	}
	return errors.Join(err, waitUpTo(usual))
}
