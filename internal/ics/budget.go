package ics

import "errors"

// Repeat rules are paid for in steps, not by the clock, so a feed reads the
// same on a busy machine. A step is about the work of testing one day.
const (
	stepsPerFeed  = 50_000_000
	stepsPerEvent = 4_000_000
	stepsPerStart = 20 // placing one start in its zone
)

var (
	errCostlyEvent = errors.New("its repeat rule takes too long to work out")
	errCostlyFeed  = errors.New("the calendar's repeat rules take too long to work out")
)

type budget struct{ feed, event int }

func newBudget() *budget { return &budget{feed: stepsPerFeed, event: stepsPerEvent} }

// startEvent renews the allowance for one event, unless the feed's is used up.
func (b *budget) startEvent() error {
	if b.feed < 0 {
		return errCostlyFeed
	}
	b.event = stepsPerEvent
	return nil
}

// spend reports whether work may go on.
func (b *budget) spend(steps int) bool {
	b.feed -= steps
	b.event -= steps
	return !b.exhausted()
}

func (b *budget) exhausted() bool { return b.event < 0 }
