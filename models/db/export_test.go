package db

import (
	"context"
	"time"
)

// OpenAtVersion is Open that stops at a migration.
func OpenAtVersion(ctx context.Context, source Source, version int64) (*Database, error) {
	return open(ctx, source, &Settings{}, new(time.Now), version)
}

// Exec runs SQL on the database's own writer, with its settings.
func (s *Database) Exec(ctx context.Context, sql string, args ...any) error {
	return s.writer.WithContext(ctx).Exec(sql, args...).Error
}
