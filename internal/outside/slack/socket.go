package slack

import (
	"context"
	"encoding/json"
	"log/slog"
	"sync"
	"time"

	"github.com/slack-go/slack/socketmode"

	"tend/internal/steady"
)

// Listen receives over Socket Mode until ctx ends. An envelope is acknowledged
// only after it has been handled, so that Slack repeats one that was not.
func (c *Client) Listen(ctx context.Context, handler Handler, log *slog.Logger) {
	socket := socketmode.New(c.api)
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { keepConnected(ctx, socket, log) })
	for {
		select {
		case <-ctx.Done():
			return
		case event := <-socket.Events:
			switch event.Type {
			case socketmode.EventTypeConnected:
				c.listening.Store(true)
				log.Info("connected to Slack")
			case socketmode.EventTypeConnecting:
				c.listening.Store(false)
			case socketmode.EventTypeConnectionError:
				log.Warn("can't reach Slack; trying again")
			case socketmode.EventTypeEventsAPI, socketmode.EventTypeInteractive, socketmode.EventTypeSlashCommand:
				running.Go(func() {
					err := steady.Try(func() error { return serveEnvelope(ctx, socket, event.Request, handler) })
					if err != nil && ctx.Err() == nil {
						log.Error("a Slack envelope was not handled", "type", event.Type, "error", err)
					}
				})
			}
		}
	}
}

// Listening reports whether Listen has a connection.
func (c *Client) Listening() bool { return c.listening.Load() }

// The client reconnects by itself, except after Slack has refused its token.
func keepConnected(ctx context.Context, socket *socketmode.Client, log *slog.Logger) {
	for {
		err := steady.Try(func() error { return socket.RunContext(ctx) })
		if ctx.Err() != nil {
			return
		}
		log.Error("Slack refused Socket Mode: check TEND_SLACK_APP_TOKEN", "error", err)
		steady.Pause(ctx, time.Minute)
	}
}

func serveEnvelope(ctx context.Context, socket *socketmode.Client, request *socketmode.Request, handler Handler) error {
	var err error
	switch request.Type {
	case socketmode.RequestTypeEventsAPI:
		err = decodeInto(ctx, request.Payload, handler.Event)
	case socketmode.RequestTypeInteractive:
		err = decodeInto(ctx, request.Payload, handler.Interaction)
	default:
		return decodeInto(ctx, request.Payload, func(ctx context.Context, command Command) error {
			answer, err := handler.Command(ctx, command)
			if err != nil {
				return err
			}
			return socket.AckCtx(ctx, request.EnvelopeID, answer)
		})
	}
	if err != nil {
		return err
	}
	return socket.AckCtx(ctx, request.EnvelopeID, nil)
}

func decodeInto[T any](ctx context.Context, payload []byte, handle func(context.Context, T) error) error {
	var decoded T
	if err := json.Unmarshal(payload, &decoded); err != nil {
		return err
	}
	return handle(ctx, decoded)
}
