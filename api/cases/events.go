package cases

import (
	"cmp"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models/cases"
)

// syncLimit is in bytes: a thousand events with long notes.
const syncLimit = 8 << 20

type syncRequest struct {
	Cursor string     `json:"cursor"`
	Events rest.Batch `json:"events"`
}

type rejection struct {
	EventID string       `json:"event_id"`
	Reason  cases.Reason `json:"reason"`
	Message string       `json:"message"`
}

type syncAnswer struct {
	Accepted     []string    `json:"accepted_event_ids"`
	Rejected     []rejection `json:"rejected"`
	ServerCursor string      `json:"server_cursor"`
	NewEvents    []envelope  `json:"new_events"`
	HasMore      bool        `json:"has_more"`
	// RaisedAlerts are in NewEvents too, but may be pages behind a backlog.
	RaisedAlerts []envelope `json:"raised_alerts"`
}

func reached(after int64, events []*cases.CaseEvent) int64 {
	if len(events) == 0 {
		return after
	}
	return events[len(events)-1].Position
}

func (h handlers) sync(c *gin.Context) error {
	in, err := rest.DecodeBatch[syncRequest](c, syncLimit)
	if err != nil {
		return err
	}
	after, err := h.readPosition(c, &fault.Checks{}, in.Cursor)
	if err != nil {
		return err
	}
	synced, err := h.store.SyncEventsFrom(c.Request.Context(), rest.Actor(c), rest.ClientNetwork(c), in.Events)
	if err != nil {
		return err
	}
	if synced.Panic != nil {
		_ = c.Error(synced.Panic) // Observe logs it
	}
	events, more, err := h.store.EventsFor(c.Request.Context(), rest.Actor(c), after, maxPage)
	if err != nil {
		return err
	}
	answer := syncAnswer{[]string{}, []rejection{}, cursor(afterEvent, reached(after, events)), rest.Map(events, envelopeFor(c)), more, rest.Map(synced.Alerts, envelopeFor(c))}
	for _, receipt := range synced.Receipts {
		if receipt.Reason == "" {
			answer.Accepted = append(answer.Accepted, receipt.EventID)
		} else {
			answer.Rejected = append(answer.Rejected, rejection(*receipt))
		}
	}
	return rest.OK(c, answer)
}

type feed struct {
	cursors
	Events []envelope `json:"events"`
}

func (h handlers) feed(c *gin.Context) error {
	found, err := h.ownCase(c)
	if err != nil {
		return err
	}
	var checks fault.Checks
	limit := rest.QueryInt(c, &checks, "limit", 50, 1, maxPage)
	after, err := h.readPosition(c, &checks, c.Query("cursor"))
	if err != nil {
		return err
	}
	events, more, err := h.store.CaseEvents(c.Request.Context(), rest.Actor(c), found.ID, after, limit)
	if err != nil {
		return err
	}
	answer := feed{cursors{Server: cursor(afterEvent, reached(after, events))}, rest.Map(events, envelopeFor(c))}
	if more {
		answer.Next = &answer.Server
	}
	return rest.OK(c, answer)
}

// streamPoll is how soon a stream sees another process's events, or ends for a caller who lost access.
const streamPoll = 500 * time.Millisecond

func (h handlers) stream(c *gin.Context) error {
	found, err := h.ownCase(c)
	if err != nil {
		return err
	}
	after, err := h.readPosition(c, &fault.Checks{}, cmp.Or(c.GetHeader("Last-Event-ID"), c.Query("cursor")))
	if err != nil {
		return err
	}
	news, stop := h.store.Watch(found.ID)
	defer stop()
	stream := rest.OpenStream(c)
	defer stream.Close()
	for {
		events, more, err := h.store.CaseEvents(c.Request.Context(), rest.Actor(c), found.ID, after, maxPage)
		if err != nil {
			return err
		}
		for _, event := range events {
			stream.Send("", cursor(afterEvent, event.Position), envelopeFor(c)(event))
		}
		if after = reached(after, events); !more {
			select {
			case <-news:
			case <-time.After(streamPoll):
			case <-h.stopping:
				return nil
			case <-c.Request.Context().Done():
				return nil
			}
		}
		if err := h.tokens.Recheck(c, rest.WomanOrMidwife); err != nil {
			return err
		}
		if _, err := h.ownCase(c); err != nil {
			return err
		}
	}
}
