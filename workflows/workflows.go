// Package workflows holds Tend's Temporal workflows.
//
// Each loads its state from the database, acts, and waits for a timer or for
// the Changed signal. So a late or repeated signal is harmless, and a workflow
// that is lost can simply be started again.
package workflows

import "tend/models"

const (
	// Queue is the task queue for ordinary work.
	Queue = "tend"
	// UrgentQueue has workers of its own, so a morning's reminders never hold up an alert.
	UrgentQueue = "tend-urgent"

	// Changed is the one signal: the workflow's row has changed. It has no payload.
	Changed = "changed"
	// StateQuery returns what a workflow last loaded.
	StateQuery = "state"
)

// Kind is the workflow that follows one topic of the outbox.
type Kind struct {
	Func    any
	Summary string
	numeric bool // its argument is an int64, not a string
}

// Kinds lists every workflow.
func Kinds() map[models.Topic]Kind {
	return map[models.Topic]Kind{
		models.TopicMedication:   {MedicationSchedule, "Plans a medication's doses two days ahead", true},
		models.TopicDose:         {Dose, doseSummary, true},
		models.TopicSummary:      {WeeklySummary, "Sends one person their week's adherence", false},
		models.TopicCase:         {Case, "One labor case: its join code, silences and end", false},
		models.TopicAlert:        {Escalation, "Pages more and more people until one answers", false},
		models.TopicCalendar:     {CalendarSync, "Keeps one calendar in step with its feed", false},
		models.TopicInvitation:   {Invitation, "Mails one invitation, and expires it", false},
		models.TopicRemoval:      {Removal, "Clears up after a member, calendar or account", false},
		models.TopicEvent:        {Assignment, "Times one event's trip, and says when to leave", false},
		models.TopicGoogle:       {GoogleCopy, "Keeps one person's Google calendar right", false},
		models.TopicHousekeeping: {Housekeeping, "Prunes working tables, and pings the heartbeat URL", false},
		models.TopicDelivery:     {Delivery, "Gets one message to one person, and keeps it up to date", true},
		models.TopicExtraction:   {MemoryExtraction, "Draws facts from one chat turn", true},
		models.TopicEmbedding:    {MemoryEmbedding, "Embeds one person's new memories", false},
	}
}

// Argument returns what the workflow is started with.
func (k Kind) Argument(subject string) any {
	if id, err := models.ParseID(subject); k.numeric && err == nil {
		return id
	}
	return subject
}

// ID returns the ID of a subject's workflow, such as "dose/17".
func ID(topic models.Topic, subject string) string { return string(topic) + "/" + subject }

// QueueFor returns the task queue for work of the given urgency.
func QueueFor(urgent bool) string {
	if urgent {
		return UrgentQueue
	}
	return Queue
}
