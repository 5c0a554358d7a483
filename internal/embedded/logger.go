package embedded

import (
	"context"
	"log/slog"
	"os"
	"sync/atomic"

	"go.temporal.io/server/common/log/tag"
)

// logger passes the server's errors on. What it calls warnings are its normal
// workings, as are its errors while it stops; those are shown at the debug level.
type logger struct {
	log      *slog.Logger
	stopping atomic.Bool
}

func (l *logger) write(level slog.Level, message string, tags []tag.Tag) {
	if l.stopping.Load() {
		level = slog.LevelDebug
	}
	if !l.log.Enabled(context.Background(), level) {
		return
	}
	attrs := make([]slog.Attr, len(tags))
	for i, t := range tags {
		attrs[i] = slog.Any(t.Key(), t.Value())
	}
	l.log.LogAttrs(context.Background(), level, "temporal: "+message, attrs...)
}

func (l *logger) Debug(string, ...tag.Tag)               {}
func (l *logger) Info(string, ...tag.Tag)                {}
func (l *logger) Warn(message string, tags ...tag.Tag)   { l.write(slog.LevelDebug, message, tags) }
func (l *logger) Error(message string, tags ...tag.Tag)  { l.write(slog.LevelWarn, message, tags) }
func (l *logger) DPanic(message string, tags ...tag.Tag) { l.write(slog.LevelError, message, tags) }

func (l *logger) Panic(message string, tags ...tag.Tag) {
	l.write(slog.LevelError, message, tags)
	panic(message)
}

func (l *logger) Fatal(message string, tags ...tag.Tag) {
	l.write(slog.LevelError, message, tags)
	os.Exit(1)
}
