package models

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"
)

// work describes the rows that one topic's workflows look after. Restarting lost workflows,
// measuring what is overdue and recovering from a wrong clock all go by it.
type work struct {
	topic Topic
	name  string // in gauges, and on the admin's page
	table string
	id    string // the SQL for a row's subject, if that is not its id
	// unfinished is the condition on the rows that may need a workflow.
	unfinished string
	// running, if set, narrows those to the rows that have a workflow at every moment.
	running string
	urgent  string // a condition; empty for never
	due     string // the column that says when the workflow should act next
	// longestWait is how far ahead due can be by a right clock. Zero means any distance.
	longestWait time.Duration
}

// HousekeepingSubject names the one Housekeeping workflow.
const HousekeepingSubject = "main"

// Conditions may name the time as @now.
func (s *Store) work() []work {
	return []work{
		{topic: TopicDelivery, name: "retries", table: "deliveries", unfinished: "(state = 'pending' OR revision > shown_revision)", urgent: "urgent", due: "next_attempt_at", longestWait: maxRetryDelay},
		{topic: TopicAlert, name: WorkAlerts, table: "escalations", unfinished: "next_at IS NOT NULL", urgent: "case_id IS NOT NULL", due: "next_at", longestWait: 3 * s.EscalationStep},
		{topic: TopicCase, name: "cases", table: "cases", unfinished: "closed_at IS NULL", due: "next_due_at"},
		{topic: TopicSummary, name: "summaries", table: "users", unfinished: "summary_due_at IS NOT NULL", due: "summary_due_at", longestWait: 8 * 24 * time.Hour},
		{topic: TopicCalendar, name: "syncs", table: "calendars", unfinished: "NOT removed", due: "next_sync_at", longestWait: syncEvery + syncJitter},
		{topic: TopicInvitation, name: "invitations", table: "invitations", unfinished: "status = 'pending'", due: "expires_at"},
		{topic: TopicRemoval, name: "removals", table: "removals", unfinished: "TRUE", due: "due_at", longestWait: RemovalWait},
		{topic: TopicEvent, name: "drives", table: "events", unfinished: "driver_id IS NOT NULL AND NOT cancelled AND ends_at > @now", running: "due_at IS NOT NULL", due: "due_at"},
		{topic: TopicGoogle, name: "google", table: "google_accounts", id: "user_id", unfinished: "sealed_token <> ''", running: "due_at IS NOT NULL", due: "due_at", longestWait: longestGoogleWait},
		{
			topic: TopicDose, name: WorkDoses, table: "doses", unfinished: "next_at IS NOT NULL", due: "next_at",
			// A medication's next planning starts the workflows of its later doses.
			running: "NOT EXISTS (SELECT 1 FROM medications m WHERE m.id = doses.medication_id AND m.plan_at < doses.scheduled_for)",
		},
		{topic: TopicMedication, name: "plans", table: "medications", unfinished: "NOT removed", running: "plan_at IS NOT NULL", due: "plan_at", longestWait: planAhead},
		{topic: TopicExtraction, name: "extractions", table: "turns", unfinished: "extract_at IS NOT NULL", due: "extract_at", longestWait: providerBackoff(maxProviderAttempts)},
		{topic: TopicEmbedding, name: "embeddings", table: "assistant_profiles", id: "user_id", unfinished: "embed_at IS NOT NULL", due: "embed_at", longestWait: providerBackoff(maxProviderAttempts)},
		{topic: TopicHousekeeping, table: "markers", id: "'" + HousekeepingSubject + "'", unfinished: "name = '" + namespaceMarker + "'"},
	}
}

func (s *Store) workOf(topic Topic) (work, error) {
	list := s.work()
	if i := slices.IndexFunc(list, func(w work) bool { return w.topic == topic }); i >= 0 {
		return list[i], nil
	}
	return work{}, fmt.Errorf("no work has the topic %q", topic)
}

func (w work) subject() string {
	if w.id == "" {
		return "CAST(" + w.table + ".id AS TEXT)"
	}
	return "CAST(" + w.id + " AS TEXT)"
}

// rows starts a query for the unfinished rows.
func (w work) rows(db *gorm.DB, now time.Time) *gorm.DB {
	return whereAt(db.Table(w.table), w.unfinished, now)
}

// unsignalled leaves out the rows that the outbox is going to hand to a workflow anyway.
func (w work) unsignalled(rows *gorm.DB) *gorm.DB {
	return rows.Where("NOT EXISTS (SELECT 1 FROM outbox o WHERE o.topic = ? AND o.subject = "+w.subject()+")", w.topic)
}

// changes returns an outbox row for each row of a query.
func (w work) changes(rows *gorm.DB) (changes []Change, err error) {
	urgent := "FALSE"
	if w.urgent != "" {
		urgent = "(" + w.urgent + ")"
	}
	err = rows.Select(w.subject() + " AS subject, " + urgent + " AS urgent").Scan(&changes).Error
	for i := range changes {
		changes[i].Topic = w.topic
	}
	return changes, err
}

// dueOrNever is the value of a due column: not in the past, and NULL for the zero time.
func (t *tx) dueOrNever(at time.Time) *time.Time {
	switch {
	case at.IsZero():
		return nil
	case at.Before(t.now):
		return &t.now
	}
	return new(at.UTC())
}

// NeedWorkflows returns the subjects of a topic whose workflows should be running now.
func (s *Store) NeedWorkflows(ctx context.Context, topic Topic) (subjects []string, err error) {
	w, err := s.workOf(topic)
	if err != nil {
		return nil, err
	}
	rows := w.unsignalled(w.rows(s.read(ctx), s.now()))
	if w.running != "" {
		rows = rows.Where(w.running)
	}
	return subjects, rows.Select(w.subject()).Scan(&subjects).Error
}

// Wake has the workflows of some subjects signalled, or started if they have ended.
// It passes over the subjects that are finished or in the outbox, and returns the others.
func (s *Store) Wake(ctx context.Context, topic Topic, subjects []string) (woken []string, err error) {
	w, err := s.workOf(topic)
	if err != nil {
		return nil, err
	}
	for batch := range slices.Chunk(subjects, 200) {
		changes, err := w.changes(w.unsignalled(w.rows(s.read(ctx), s.now())).Where(w.subject()+" IN ?", batch))
		if len(changes) > 0 && err == nil {
			err = s.transact(ctx, func(t *tx) error { return t.enqueue(changes...) })
		}
		if err != nil {
			return woken, err
		}
		for _, change := range changes {
			woken = append(woken, change.Subject)
		}
	}
	return woken, nil
}
