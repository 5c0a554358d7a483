package db

import (
	"context"
	"time"

	"gorm.io/gorm"
)

// Topic is the kind of thing that an outbox row is about. Each has a workflow.
type Topic string

// TopicHousekeeping has one subject, HousekeepingSubject.
const TopicHousekeeping Topic = "housekeeping"

// Change is an outbox row: a note that its subject's workflow should look again.
type Change struct {
	ID      int64
	Topic   Topic
	Subject string
	Urgent  bool
	// Ended: the subject needs no workflow any more. One that is running is told; none is started.
	Ended bool
	DueAt time.Time

	// Signal is empty for a change that has no name.
	Signal  Signal
	ActorID string
	Via     Via
}

// TableName implements gorm's Tabler.
func (Change) TableName() string { return "outbox" }

// Enqueue writes outbox rows. One with no time is due now.
func (t *Tx) Enqueue(changes ...Change) error {
	for i := range changes {
		if changes[i].DueAt.IsZero() {
			changes[i].DueAt = t.Now
			t.wakes[changes[i].Urgent] = true
		}
	}
	return InsertAll(t.DB, changes)
}

// Enqueued receives after this process commits an outbox row of the given urgency.
func (s *Database) Enqueued(urgent bool) <-chan struct{} { return s.enqueued[urgent] }

// DueChanges returns the oldest outbox rows of one urgency, but for some.
func (s *Database) DueChanges(ctx context.Context, ids []int64, urgent bool, limit int) ([]*Change, error) {
	return All[Change](Except(s.Read(ctx), ids).Where("urgent = ? AND due_at <= ?", urgent, s.Now()).Order("due_at, id").Limit(limit))
}

// ForgetChanges removes outbox rows that have reached their workflows.
func (s *Database) ForgetChanges(ctx context.Context, ids []int64) error {
	return s.transact(ctx, func(t *Tx) error { return t.DB.Where("id IN ?", ids).Delete(&Change{}).Error })
}

// EnqueueAll writes an outbox row for each row of a query. urgent is an SQL expression.
func (t *Tx) EnqueueAll(topic Topic, rows *gorm.DB, urgent string) error {
	var changes []Change
	if err := rows.Select("CAST(id AS TEXT) AS subject, " + urgent + " AS urgent").Scan(&changes).Error; err != nil || len(changes) == 0 {
		return err
	}
	for i := range changes {
		changes[i].Topic = topic
	}
	return t.Enqueue(changes...)
}
