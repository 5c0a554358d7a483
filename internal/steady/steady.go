// Package steady keeps background work going when one piece of it fails. It touches nothing but the log.
package steady

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"
)

// Try runs do, and returns its panic as an error.
func Try(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return do()
}

// Loop is work that is done again and again.
type Loop struct {
	Log *slog.Logger
	// Trouble is logged when a pass fails or panics, at most once a minute.
	Trouble string
	// Every is the rest between passes. After a failure it is at least a second.
	Every time.Duration
	// Limit bounds one pass, so that a connection that has gone silent can't hold the loop for good.
	Limit time.Duration
}

// Run repeats pass until ctx ends.
func (l Loop) Run(ctx context.Context, pass func(context.Context) error) {
	var warned time.Time
	for ctx.Err() == nil {
		limited, cancel := context.WithTimeout(ctx, l.Limit)
		err := Try(func() error { return pass(limited) })
		if cancel(); err == nil {
			Pause(ctx, l.Every)
			continue
		}
		if time.Since(warned) > time.Minute && ctx.Err() == nil {
			l.Log.Warn(l.Trouble, "error", err)
			warned = time.Now()
		}
		Pause(ctx, max(l.Every, time.Second))
	}
}

// Pause waits for a time, or until ctx ends.
func Pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
