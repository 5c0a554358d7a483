package models

import (
	"context"
	"sync"
)

// watchers wakes this process's open streams when their subject changes. It
// only saves them a wait: they also look for what other processes have written.
type watchers struct {
	mutex   sync.Mutex
	waiting map[string]map[chan struct{}]bool
}

// Watch returns a channel that receives after a commit about the subject.
func (s *Store) Watch(subject string) (news <-chan struct{}, stop func()) {
	w, channel := &s.watchers, make(chan struct{}, 1)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.waiting == nil {
		w.waiting = map[string]map[chan struct{}]bool{}
	}
	if w.waiting[subject] == nil {
		w.waiting[subject] = map[chan struct{}]bool{}
	}
	w.waiting[subject][channel] = true
	return channel, func() {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		if delete(w.waiting[subject], channel); len(w.waiting[subject]) == 0 {
			delete(w.waiting, subject)
		}
	}
}

func (w *watchers) wake(subjects []string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, subject := range subjects {
		for channel := range w.waiting[subject] {
			nudge(channel)
		}
	}
}

// nudge leaves a wake-up in a channel, unless one is waiting there.
func nudge(channel chan struct{}) {
	select {
	case channel <- struct{}{}:
	default:
	}
}

// reserve takes the next n numbers of a counter, and returns the first. The
// counter's row stays locked until the commit, so numbers become visible in
// order and a cursor never passes one that is still to come. A sequence would not do that.
func (t *tx) reserve(counter string, n int) (int64, error) {
	var last int64
	err := t.waitForLocks(func() error {
		return t.db.Raw("UPDATE counters SET value = value + ? WHERE name = ? RETURNING value", n, counter).Scan(&last).Error
	})
	return last - int64(n) + 1, err
}

func (s *Store) counter(ctx context.Context, name string) (value int64, err error) {
	err = s.read(ctx).Raw("SELECT value FROM counters WHERE name = ?", name).Scan(&value).Error
	return value, err
}
