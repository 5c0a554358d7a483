package models

import (
	"context"
	"time"

	"gorm.io/gorm"
)

// Topic is the kind of thing that an outbox row is about. Each has a workflow.
type Topic string

const (
	TopicMedication   Topic = "medication"
	TopicDose         Topic = "dose"
	TopicSummary      Topic = "summary"
	TopicCase         Topic = "case"
	TopicAlert        Topic = "alert"
	TopicCalendar     Topic = "calendar"
	TopicInvitation   Topic = "invitation"
	TopicRemoval      Topic = "removal"
	TopicEvent        Topic = "event"
	TopicGoogle       Topic = "google"
	TopicHousekeeping Topic = "housekeeping"
	TopicDelivery     Topic = "delivery"
	TopicExtraction   Topic = "extraction"
	TopicEmbedding    Topic = "embedding"
)

// Change is an outbox row: a note that its subject's workflow should look again.
type Change struct {
	ID      int64
	Topic   Topic
	Subject string
	Urgent  bool
	// Ended: the subject needs no workflow any more. One that is running is told; none is started.
	Ended bool
	DueAt time.Time
}

// TableName implements gorm's Tabler.
func (Change) TableName() string { return "outbox" }

// enqueue writes outbox rows. One with no time is due now.
func (t *tx) enqueue(changes ...Change) error {
	for i := range changes {
		if changes[i].DueAt.IsZero() {
			changes[i].DueAt = t.now
			t.wakes[changes[i].Urgent] = true
		}
	}
	return insertAll(t, changes)
}

// Enqueued receives after this process commits an outbox row of the given urgency.
func (s *Store) Enqueued(urgent bool) <-chan struct{} { return s.enqueued[urgent] }

// DueChanges returns the oldest outbox rows of one urgency.
func (s *Store) DueChanges(ctx context.Context, urgent bool, limit int) ([]*Change, error) {
	return s.DueChangesExcept(ctx, nil, urgent, limit)
}

// DueChangesExcept is DueChanges without some rows.
func (s *Store) DueChangesExcept(ctx context.Context, ids []int64, urgent bool, limit int) ([]*Change, error) {
	return all[Change](except(s.read(ctx), ids).Where("urgent = ? AND due_at <= ?", urgent, s.now()).Order("due_at, id").Limit(limit))
}

// ForgetChanges removes outbox rows that have reached their workflows.
func (s *Store) ForgetChanges(ctx context.Context, ids []int64) error {
	return s.transact(ctx, func(t *tx) error { return t.db.Where("id IN ?", ids).Delete(&Change{}).Error })
}

// enqueueAll writes an outbox row for each row of a query. urgent is an SQL expression.
func (t *tx) enqueueAll(topic Topic, rows *gorm.DB, urgent string) error {
	var changes []Change
	if err := rows.Select("CAST(id AS TEXT) AS subject, " + urgent + " AS urgent").Scan(&changes).Error; err != nil || len(changes) == 0 {
		return err
	}
	for i := range changes {
		changes[i].Topic = topic
	}
	return t.enqueue(changes...)
}
