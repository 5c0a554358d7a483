package db

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"
)

// The Tend that a backup came from went on numbering rows, and those numbers are
// in Slack's buttons and metadata and with clients. So a restore skips them.
// The skip grows with the backup's age, so that a second restore lands beyond
// what the first has used. IDs fit 32 bits until the ages add up to three years.
const (
	idsSkipped       = 100_000
	skipAnotherEvery = 50 * time.Millisecond
)

// RestoreTo is CopyTo for a backup that was made at the given time: the copy
// gives out no ID or cursor that has been given out since.
func (s *Database) RestoreTo(ctx context.Context, to *Database, made time.Time) error {
	now := to.Now()
	return s.copyTo(ctx, to, leap{by: idsSkipped + int64(max(0, now.Sub(made))/skipAnotherEvery), leastCount: now.UnixMilli()})
}

// leap is how far a copy's numbers go on ahead of its source's.
type leap struct {
	by int64
	// leastCount puts the counters beyond every cursor, even one from the restore
	// of another backup. They can be large, because clients never see them as numbers.
	leastCount int64
}

func (l leap) moveCounters(q *gorm.DB) error {
	return cmp.Or(
		q.Exec("UPDATE counters SET value = value + ?", l.by).Error,
		q.Exec("UPDATE counters SET value = ? WHERE value < ?", l.leastCount, l.leastCount).Error)
}

// moveSequence sets the next ID of a table whose rows have been copied.
func (l leap) moveSequence(table string, from, to *gorm.DB) error {
	last, err := lastID(from, table)
	if last += l.by; err != nil || last == 0 {
		return err
	}
	if isPostgres(to) {
		return to.Exec("SELECT setval(pg_get_serial_sequence(?, 'id'), ?)", table, last).Error
	}
	return cmp.Or(
		to.Exec("DELETE FROM sqlite_sequence WHERE name = ?", table).Error,
		to.Exec("INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)", table, last).Error)
}

// lastID is the highest that a table has given out or skipped, whether or not a row has it.
func lastID(q *gorm.DB, table string) (last int64, err error) {
	sequence := "SELECT seq FROM sqlite_sequence WHERE name = ?"
	if isPostgres(q) {
		sequence = "SELECT pg_sequence_last_value(pg_get_serial_sequence(?, 'id')::regclass)"
	}
	err = q.Raw("SELECT COALESCE(MAX(id), 0) FROM (SELECT MAX(id) AS id FROM "+table+" UNION ALL "+sequence+") AS ids", table).Scan(&last).Error
	return last, err
}

func isPostgres(q *gorm.DB) bool { return q.Name() == "postgres" }
