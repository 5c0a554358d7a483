package models

import (
	"cmp"
	"context"
	"time"
)

const namespaceMarker = "temporal_namespace_id"

// marker is a value that Tend keeps about itself.
type marker struct {
	Name  string `gorm:"primaryKey"`
	Value string
}

// Resume is called by a worker as it starts. If the Temporal namespace is not
// the one Tend last used, its workflows are gone: every unfinished row is
// enqueued, and Resume reports true. Otherwise only work due within a minute
// is, so that it need not wait for a dead worker's activities to time out.
func (s *Store) Resume(ctx context.Context, namespaceID string) (rebuilt bool, err error) {
	return write(ctx, s, func(t *tx) (bool, error) {
		current := marker{namespaceMarker, namespaceID}
		first, err := t.insertNew(&current)
		if err != nil {
			return false, err
		}
		moved := t.db.Model(&current).Where("value <> ?", namespaceID).Update("value", namespaceID)
		if moved.Error != nil {
			return false, moved.Error
		}
		for _, w := range s.work() {
			rows := w.rows(t.db, t.now)
			if !first && moved.RowsAffected == 0 && w.due != "" {
				rows = rows.Where(w.due+" <= ?", t.now.Add(time.Minute))
			}
			changes, err := w.changes(rows)
			if err = cmp.Or(err, t.enqueue(changes...)); err != nil {
				return false, err
			}
		}
		return moved.RowsAffected > 0, nil
	})
}
