package models

import (
	"cmp"
	"context"
	"time"

	"gorm.io/gorm"
)

// PlaceInCrowd counts the doses with lower IDs whose next step is at the same instant, up to 20,000.
func (s *Store) PlaceInCrowd(ctx context.Context, d *Dose) (place int, err error) {
	err = s.read(ctx).Raw("SELECT COUNT(*) FROM (SELECT 1 FROM doses WHERE next_at = ? AND id < ? LIMIT 20000) AS ahead", d.NextAt, d.ID).Scan(&place).Error
	return place, err
}

// DueDose is a dose whose next step has come.
type DueDose struct {
	UserID string
	NextAt time.Time
}

// DueDoses returns them, longest due first.
func (s *Store) DueDoses(ctx context.Context, limit int) (due []DueDose, err error) {
	err = s.read(ctx).Table("doses").Select("user_id, next_at").Where("next_at <= ?", s.now()).Order("next_at, id").Limit(limit).Scan(&due).Error
	return due, err
}

// OverdueAlerts returns the labor escalations whose next step came due at least some time ago.
func (s *Store) OverdueAlerts(ctx context.Context, by time.Duration, limit int) (ids []string, err error) {
	err = s.read(ctx).Model(&Escalation{}).Where("next_at <= ? AND case_id IS NOT NULL", s.now().Add(-by)).Order("next_at").Limit(limit).Pluck("id", &ids).Error
	return ids, err
}

// StartOverdueAttempts leases the unsent messages of one urgency whose next try came due at least some time ago.
func (s *Store) StartOverdueAttempts(ctx context.Context, urgent bool, by time.Duration, limit int, channels []Channel) ([]*Attempt, error) {
	overdue := func(db *gorm.DB) *gorm.DB {
		return db.Where("state = 'pending' AND urgent = ? AND next_attempt_at <= ?", urgent, s.now().Add(-by))
	}
	var ids []int64
	if err := overdue(s.read(ctx)).Model(&Delivery{}).Order("next_attempt_at").Limit(limit).Pluck("id", &ids).Error; len(ids) == 0 {
		return nil, err
	}
	return write(ctx, s, func(t *tx) (attempts []*Attempt, err error) {
		rows, err := all[Delivery](overdue(t.locking()).Where("id IN ?", ids).Order("id"))
		for _, d := range rows {
			user, userErr := t.user(d.UserID)
			if userErr != nil {
				return nil, userErr
			}
			attempt, attemptErr := t.deliverDirectly(d, user, channels)
			if err = cmp.Or(err, attemptErr); attempt != nil {
				attempts = append(attempts, attempt)
			}
		}
		return attempts, err
	})
}

// Backlog is how long the oldest of each kind of work has been due.
type Backlog struct{ Outbox, Doses, Alerts, Deliveries time.Duration }

// Backlog measures it.
func (s *Store) Backlog(ctx context.Context) (backlog Backlog, err error) {
	now := s.now()
	age := func(query *gorm.DB, column string) time.Duration {
		var oldest []time.Time
		if err = cmp.Or(err, query.Where(column+" <= ?", now).Order(column).Limit(1).Pluck(column, &oldest).Error); len(oldest) == 0 {
			return 0
		}
		return now.Sub(oldest[0])
	}
	db := s.read(ctx)
	backlog = Backlog{age(db.Table("outbox"), "due_at"), age(db.Table("doses"), "next_at"), age(db.Table("escalations"), "next_at"), age(db.Table("deliveries").Where("state = 'pending'"), "due_at")}
	return backlog, err
}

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
