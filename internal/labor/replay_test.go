package labor

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAlertsStandInForTheEventsThatAReplayLeavesOut(t *testing.T) {
	for name, c := range map[string]struct {
		before, after func(*diary) *diary
		adds          Code
	}{
		"a milestone still holds": {
			func(d *diary) *diary { return d.every(14, 5*minute, minute).every(40, 7*minute, minute) },
			func(d *diary) *diary { return d.every(3, 9*minute, minute) }, Regression,
		},
		"a regression still starts afresh": {
			func(d *diary) *diary { return d.every(14, 5*minute, minute).every(40, 9*minute, minute) },
			func(d *diary) *diary { return d.every(13, 5*minute, minute) }, Milestone511,
		},
	} {
		d := c.before(newDiary(dawn))
		w := new(watch).sync(d.events...)
		kept := c.after(d).events[60:]

		whole, _ := Replay(time.Time{}, d.events, w.raised)
		progress, called := Replay(kept[0].At, kept, w.raised)
		require.Equal(t, whole.Reached, progress.Reached, name)
		require.Equal(t, whole.Since, progress.Since, name)
		added := NotYetRaised(called, w.raised)
		require.Len(t, added, 1, name)
		require.Equal(t, c.adds, added[0].Code, name)
	}
}
