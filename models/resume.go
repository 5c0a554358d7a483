package models

import (
	"context"
	"time"

	"gorm.io/gorm"
)

const namespaceMarker = "temporal_namespace_id"

// marker is a value that Tend keeps about itself.
type marker struct {
	Name  string `gorm:"primaryKey"`
	Value string
}

// unfinished says which rows of a topic need a running workflow.
type unfinished struct {
	topic  Topic
	rows   *gorm.DB
	urgent string
	// soon is a condition on one time. It picks the rows whose workflow may
	// have been inside an activity when a worker died. If empty, none are.
	soon string
}

func (t *tx) unfinished() []unfinished {
	return []unfinished{
		{TopicDelivery, t.db.Model(&Delivery{}).Where("state = 'pending' OR revision > shown_revision"), "urgent", "next_attempt_at <= ?"},
		{TopicAlert, t.db.Model(&Escalation{}).Where("next_at IS NOT NULL"), "(case_id IS NOT NULL)", "next_at <= ?"},
		{TopicCase, t.db.Model(&Case{}).Where("closed_at IS NULL"), "FALSE", "next_due_at <= ?"},
		{TopicSummary, t.db.Model(&User{}).Where("summary_due_at IS NOT NULL"), "FALSE", "summary_due_at <= ?"},
		{TopicCalendar, t.db.Model(&Calendar{}).Where("NOT removed"), "FALSE", "next_sync_at <= ?"},
		{TopicInvitation, t.db.Model(&Invitation{}).Where("status = ?", InvitationPending), "FALSE", "expires_at <= ?"},
		{TopicRemoval, t.db.Model(&Removal{}), "FALSE", "created_at <= ?"},
		{TopicEvent, t.db.Model(&Event{}).Where("driver_id IS NOT NULL AND NOT cancelled AND ends_at > ?", t.now), "FALSE", "starts_at <= ?"},
		{TopicGoogle, connectedToGoogle(t.db), "FALSE", ""},
		{TopicDose, t.db.Model(&Dose{}).Where(doseIsOpen), "FALSE", "next_at <= ?"},
		{TopicMedication, t.db.Model(&Medication{}).Where("NOT removed"), "FALSE", "planned_through <= ?"},
		{TopicExtraction, t.db.Model(&Turn{}).Where("extract_at IS NOT NULL"), "FALSE", "extract_at <= ?"},
		{TopicEmbedding, t.db.Table("(SELECT user_id AS id, embed_at FROM assistant_profiles) AS p").Where("embed_at IS NOT NULL"), "FALSE", "embed_at <= ?"},
	}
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
		for _, u := range t.unfinished() {
			if !first && moved.RowsAffected == 0 {
				if u.soon == "" {
					continue
				}
				u.rows = u.rows.Where(u.soon, t.now.Add(time.Minute))
			}
			if err := t.enqueueAll(u.topic, u.rows, u.urgent); err != nil {
				return false, err
			}
		}
		return moved.RowsAffected > 0, t.enqueue(Change{Topic: TopicHousekeeping, Subject: "main"})
	})
}
