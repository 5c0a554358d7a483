package models

import "context"

// Exec runs SQL on the store's own writer, with its settings.
func (s *Store) Exec(ctx context.Context, sql string, args ...any) error {
	return s.writer.WithContext(ctx).Exec(sql, args...).Error
}
