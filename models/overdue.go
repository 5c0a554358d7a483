package models

import (
	"context"
	"slices"
	"time"
)

// The names of some kinds of overdue work.
const (
	WorkOutbox     = "outbox"
	WorkDoses      = "doses"
	WorkAlerts     = "alerts"
	WorkDeliveries = "deliveries"
	// WorkPages is the urgent messages that no channel has taken.
	WorkPages = "pages"
)

const (
	// lateAfter is how long a row may be due before it is counted and listed as late.
	lateAfter = 10 * time.Second
	// maxLateRows is how many of one kind are listed.
	maxLateRows = 100
)

// Overdue is how far behind one kind of work is.
type Overdue struct {
	Work string
	Age  time.Duration // how long its oldest row has been due
	Late int           // the rows that are more than ten seconds overdue
	Rows []LateRow     // the oldest of those
}

// LateRow is one piece of work that should have been done. It names no one.
type LateRow struct {
	Topic   Topic
	Subject string
	DueAt   time.Time
}

// WorkflowID names the row's workflow.
func (r LateRow) WorkflowID() string { return string(r.Topic) + "/" + r.Subject }

// Stuck reports whether the work is so late that Tend is not well.
func (o Overdue) Stuck() bool {
	if o.Work == WorkPages || o.Work == WorkAlerts {
		return o.Age >= time.Minute
	}
	return o.Age >= 5*time.Minute
}

// waitingMessages are measured from when they should have gone out, however often they have been tried since.
var waitingMessages = []work{
	{topic: TopicDelivery, name: WorkDeliveries, table: "deliveries", unfinished: "state = 'pending'", due: "due_at"},
	{topic: TopicDelivery, name: WorkPages, table: "deliveries", unfinished: "state = 'pending' AND urgent", due: "due_at"},
	// A page that every channel refused has reached no one, until its alert is answered.
	{topic: TopicDelivery, name: WorkPages, table: "deliveries", due: "due_at",
		unfinished: "urgent AND channel = 'inbox' AND last_error <> '' AND EXISTS (SELECT 1 FROM escalations e WHERE e.id = deliveries.subject AND NOT e.stopped)"},
}

var outboxWork = work{name: WorkOutbox, table: "outbox", id: "subject", unfinished: "urgent IN (TRUE, FALSE)", due: "due_at", longestWait: queuedBackstop + time.Hour}

// OverdueWork measures every kind of work, also those that are on time.
func (s *Store) OverdueWork(ctx context.Context) (list []Overdue, err error) {
	for _, w := range slices.Concat([]work{outboxWork}, waitingMessages, s.work()) {
		if w.due == "" {
			continue
		}
		if len(list) == 0 || list[len(list)-1].Work != w.name {
			list = append(list, Overdue{Work: w.name})
		}
		if err := s.measure(ctx, w, &list[len(list)-1]); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (s *Store) measure(ctx context.Context, w work, into *Overdue) error {
	now, topic := s.now(), "'"+string(w.topic)+"'"
	if w.topic == "" {
		topic = "topic"
	}
	var due []LateRow
	err := w.rows(s.read(ctx), now).Select(topic+" AS topic, "+w.subject()+" AS subject, "+w.due+" AS due_at").
		Where(w.due+" <= ?", now).Order(w.due).Limit(maxLateRows).Scan(&due).Error
	if len(due) == 0 || err != nil {
		return err
	}
	into.Age = max(into.Age, now.Sub(due[0].DueAt))
	into.Rows = append(into.Rows, slices.DeleteFunc(due, func(row LateRow) bool { return now.Sub(row.DueAt) <= lateAfter })...)
	var late int64
	err = w.rows(s.read(ctx), now).Where(w.due+" < ?", now.Add(-lateAfter)).Count(&late).Error
	into.Late += int(late)
	return err
}

// Backlog is how long the oldest of four kinds of work has been due.
type Backlog struct{ Outbox, Doses, Alerts, Deliveries time.Duration }

// Backlog is a part of OverdueWork.
func (s *Store) Backlog(ctx context.Context) (Backlog, error) {
	list, err := s.OverdueWork(ctx)
	age := map[string]time.Duration{}
	for _, o := range list {
		age[o.Work] = o.Age
	}
	return Backlog{age[WorkOutbox], age[WorkDoses], age[WorkAlerts], age[WorkDeliveries]}, err
}
