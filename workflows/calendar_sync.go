package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/models/calendars"
)

// CalendarSync fetches a feed hourly and on request, one fetch at a time, and
// in the evening asks who drives to tomorrow's events.
func CalendarSync(ctx workflow.Context, id string) error {
	_, err := repeatUntilDone(ctx, CalendarSync, id, chore[calendars.CalendarState]{
		activity: do.Calendars.SyncCalendar, summary: "Fetch, compare and apply", timeout: time.Minute,
		next: func(s calendars.CalendarState) next {
			if s.NextAt.IsZero() {
				return next{details: "Deleted"}
			}
			return next{s.NextAt, "Next sync", fmt.Sprintf("Last sync: %s; failures in a row: %d; next look %s", s.Status, s.Failures, utc(s.NextAt))}
		},
	})
	return err
}
