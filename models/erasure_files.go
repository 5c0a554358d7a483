package models

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// truncateWait is how long emptying the log may hold up writes while it waits for readers.
const truncateWait = 100 * time.Millisecond

var errLogInUse = errors.New("a long read, such as a backup, keeps SQLite's log from being emptied")

// eraseFor is changeFor for deleting what must also leave SQLite's files. If
// that can't be done at once, or the process dies first, a removal sees to it.
func (s *Store) eraseFor(ctx context.Context, userID string, erase func(*tx) error) error {
	err := s.changeFor(ctx, userID, func(t *tx) error {
		if err := erase(t); err != nil || s.postgres {
			return err
		}
		return t.startRemoval("", "")
	})
	if err == nil {
		_ = s.emptyLog(ctx) // the removal tries again, and reports a failure
	}
	return err
}

// emptyLog moves SQLite's write-ahead log into the database and cuts it to nothing.
// Until then both files hold the pages as they were before a deletion.
func (s *Store) emptyLog(ctx context.Context) (err error) {
	if s.postgres {
		return nil
	}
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
