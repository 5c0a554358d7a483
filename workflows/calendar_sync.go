package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/activities"
	"tend/models/calendars"
)

// Ending is the result of a workflow that has no more to say than how it ended.
type Ending struct{ Outcome, Why string }

// CalendarSync fetches a feed hourly and on request, one fetch at a time, and in the
// evening asks who drives to tomorrow's events. It ends when the calendar is deleted.
func (withResult) CalendarSync(ctx workflow.Context, id string) (Ending, error) {
	c := &calendarSync{story: newStory(ctx, calendars.SignalSyncRequested, calendars.SignalDeleted), id: id}
	if err := answerStateQuery(ctx, &c.state); err != nil {
		return Ending{}, err
	}
	return Ending{"deleted", "the calendar was deleted"}, c.tell(id, c.lifecycle)
}

type calendarSync struct {
	story
	id    string
	state activities.SyncResult
}

var (
	readCalendar  = step{activity: do.Calendars.ReadCalendar, summary: "Read the calendar", timeout: quick, retryWithin: 10 * time.Second}
	fetchFeed     = step{activity: do.Calendars.FetchFeed, summary: "Fetch the feed", timeout: 20*time.Second + quick, retryWithin: 10 * time.Second, whole: true}
	applyChanges  = step{activity: do.Calendars.ApplyChanges, summary: "Add, move and cancel events", timeout: time.Minute, retryWithin: 30 * time.Second, whole: true}
	askForDrivers = step{activity: do.Calendars.AskForDrivers, summary: "Ask who drives tomorrow", timeout: quick, retryWithin: time.Minute}
)

func (c *calendarSync) lifecycle() {
	c.take(readCalendar)
	for c.going() && !c.deleted() {
		if c.syncIsDue() {
			c.take(fetchFeed)
		}
		if c.state.Downloaded > 0 {
			c.take(applyChanges)
		}
		if c.state.DriversWanted {
			c.take(askForDrivers)
		}
		if !c.deleted() && c.sleepUntil(c.state.NextAt, "Wait for the next sync, or the evening") && !c.syncIsDue() {
			c.take(readCalendar)
		}
	}
}

func (c *calendarSync) deleted() bool { return c.state.NextAt.IsZero() }

func (c *calendarSync) syncIsDue() bool { return !c.state.SyncAt.After(workflow.Now(c.ctx)) }

func (c *calendarSync) take(s step) {
	if !take(&c.story, s, &c.state, c.id) {
		if activities.IsFeedFailure(c.halt) { // the database has it, and says when to try again
			c.halt = errStartAgain
		}
		return
	}
	switch next := "the next is at " + utc(c.state.SyncAt); {
	case c.deleted():
		c.show("deleted", "", "Deleted")
	case c.state.Failures > 0:
		c.show("failing", "", fmt.Sprintf("Syncs that failed in a row: %d; %s", c.state.Failures, next))
	default:
		c.show("syncing", "", fmt.Sprintf("Last sync: %s; %s", c.state.Status, next))
	}
}
