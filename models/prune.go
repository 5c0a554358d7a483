package models

import (
	"cmp"
	"context"
	"time"
)

// Prune deletes the rows of working tables that nothing needs any more. People's own records are never pruned.
func (s *Store) Prune(ctx context.Context) error {
	return s.transact(ctx, func(t *tx) error {
		return cmp.Or(
			t.db.Where("reset_at <= ?", t.now).Delete(&throttle{}).Error,
			t.db.Where("expires_at <= ?", t.now).Delete(&SignIn{}).Error,
			t.db.Where("expires_at <= ?", t.now).Delete(&mapAnswer{}).Error,
			t.db.Where("created_at < ?", t.now.Add(-10*time.Minute)).Delete(&StoredBroadcast{}).Error,
			t.db.Where("created_at < ?", t.now.Add(-slackEventMemory)).Delete(&slackEvent{}).Error,
			t.db.Where("status <> ? AND expires_at < ?", InvitationAccepted, t.now.AddDate(0, 0, -90)).Delete(&Invitation{}).Error)
	})
}
