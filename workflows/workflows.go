// Package workflows holds Tend's Temporal workflows.
//
// Each loads its state from the database, acts, and waits for a timer or a signal. A signal
// says what happened, but only as a hint: each activity checks the database before it acts.
// So a late or repeated signal is harmless, and a workflow that is lost can simply be started again.
package workflows

import (
	"time"

	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/assistant"
	"tend/models/calendars"
	"tend/models/cases"
	"tend/models/db"
	"tend/models/meds"
	"tend/models/messages"
)

const (
	// Queue is the task queue for ordinary work.
	Queue = "tend"
	// UrgentQueue has workers of its own, so a morning's reminders never hold up an alert.
	UrgentQueue = "tend-urgent"

	// Changed has any workflow read the database again. It needs no payload.
	Changed = "changed"
	// StateQuery returns what a workflow last loaded.
	StateQuery = "state"
)

// Edition rises when a workflow changes so that it could not follow the histories of the
// edition before. Workers then end those runs, and start them again from the database.
const Edition = 2

// Happened is what every signal but Changed carries.
type Happened struct {
	ActorID string `json:",omitempty"` // empty for Tend itself, and for the woman of a case
	Channel db.Via `json:",omitempty"`
	At      time.Time
}

// SignalOf returns the signal that tells a workflow of an outbox row. Changed has no payload.
func SignalOf(change *db.Change) (name string, payload *Happened) {
	if change.Signal == "" {
		return Changed, nil
	}
	return string(change.Signal), &Happened{change.ActorID, change.Via, change.DueAt}
}

// withResult holds the workflows whose released functions return no result. Temporal
// names a workflow after its method, so each keeps its released type name.
type withResult struct{}

// Kind is the workflow that follows one topic of the outbox.
type Kind struct {
	Func    any
	Summary string
	numeric bool // its argument is an int64, not a string
}

// Kinds lists every workflow.
func Kinds() map[db.Topic]Kind {
	return map[db.Topic]Kind{
		meds.TopicMedication:      {MedicationSchedule, "Plans a medication's doses two days ahead", true},
		meds.TopicDose:            {Dose, doseSummary, true},
		meds.TopicSummary:         {WeeklySummary, "Sends one person their week's adherence", false},
		cases.TopicCase:           {withResult{}.Case, "One labor case: its join code, silences, cover, reminders and end", false},
		messages.TopicAlert:       {Escalation, "Pages more and more people until one answers", false},
		calendars.TopicCalendar:   {withResult{}.CalendarSync, "Keeps one calendar in step with its feed", false},
		calendars.TopicInvitation: {Invitation, "Mails one invitation, and expires it", false},
		accounts.TopicRemoval:     {Removal, "Clears up after a member, calendar or account", false},
		calendars.TopicEvent:      {withResult{}.Assignment, "Times one event's trip, and says when to leave", false},
		calendars.TopicGoogle:     {GoogleCopy, "Keeps one person's Google calendar right", false},
		db.TopicHousekeeping:      {Housekeeping, "Prunes working tables, and pings the heartbeat URL", false},
		messages.TopicDelivery:    {Delivery, "Gets one message to one person, and keeps it up to date", true},
		assistant.TopicExtraction: {MemoryExtraction, "Draws facts from one chat turn", true},
		assistant.TopicEmbedding:  {MemoryEmbedding, "Embeds one person's new memories", false},
	}
}

// Argument returns what the workflow is started with.
func (k Kind) Argument(subject string) any {
	if id, err := input.ParseID(subject); k.numeric && err == nil {
		return id
	}
	return subject
}

// ID returns the ID of a subject's workflow, such as "dose/17".
func ID(topic db.Topic, subject string) string { return string(topic) + "/" + subject }

// QueueFor returns the task queue for work of the given urgency.
func QueueFor(urgent bool) string {
	if urgent {
		return UrgentQueue
	}
	return Queue
}
