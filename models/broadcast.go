package models

import (
	"context"
	"time"
)

const broadcastCounter = "broadcasts"

// BroadcastSubject is what to Watch for new broadcasts.
const BroadcastSubject = "broadcasts"

// Broadcast is a message to the open clients of a calendar's members.
type Broadcast struct {
	Type       string     `json:"type"`
	CalendarID string     `json:"calendar_id"`
	EventID    string     `json:"event_id,omitempty"`
	UserID     string     `json:"user_id,omitempty"`
	Status     SyncStatus `json:"status,omitempty"`
	*Handover
}

// Handover is the rest of an event_assigned message.
type Handover struct {
	AssignedTo         *Person `json:"assigned_to"`
	PreviousAssignedTo *Person `json:"previous_assigned_to"`
	Actor              *Person `json:"actor"`
}

// Person is a user as other members see them.
type Person struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// StoredBroadcast is a Broadcast on its way to every API process.
type StoredBroadcast struct {
	Position   int64 `gorm:"primaryKey;autoIncrement:false"`
	CalendarID string
	Message    string
	CreatedAt  time.Time
}

// TableName implements gorm's Tabler.
func (StoredBroadcast) TableName() string { return "broadcasts" }

// broadcast queues messages. They are written last, so that the counter is held only for the commit.
func (t *tx) broadcast(messages ...Broadcast) {
	for _, m := range messages {
		t.broadcasts = append(t.broadcasts, &StoredBroadcast{CalendarID: m.CalendarID, Message: encode(m)})
	}
}

func (t *tx) flushBroadcasts() error {
	if len(t.broadcasts) == 0 {
		return nil
	}
	first, err := t.reserve(broadcastCounter, len(t.broadcasts))
	if err != nil {
		return err
	}
	for i, b := range t.broadcasts {
		b.Position = first + int64(i)
	}
	t.news = append(t.news, BroadcastSubject)
	return insertAll(t, t.broadcasts)
}

// LastBroadcast returns the position of the newest.
func (s *Store) LastBroadcast(ctx context.Context) (int64, error) {
	return s.counter(ctx, broadcastCounter)
}

// Broadcasts returns those in (after, through] for the calendars that the user is a member of now.
func (s *Store) Broadcasts(ctx context.Context, userID string, after, through int64) ([]*StoredBroadcast, error) {
	return all[StoredBroadcast](s.read(ctx).Where("position > ? AND position <= ? AND calendar_id "+isMemberOf, after, through, userID).Order("position"))
}
