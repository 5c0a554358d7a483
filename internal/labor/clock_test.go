package labor

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// live sends each event as it happens, from a phone whose clock is behind.
func (w *watch) live(behind time.Duration, events ...Event) *watch {
	for _, e := range events {
		e.At = When(e.At.Add(-behind), e.Arrived)
		w.sync(e)
	}
	return w
}

func (w *watch) triggers() (ids []string) {
	for _, a := range w.raised {
		if a.Code != WarningSign {
			ids = append(ids, string(a.Code)+a.Trigger)
		}
	}
	return ids
}

func TestSettingAClockBackChangesNoMilestone(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 60 {
		early := newDiary(dawn).every(30, 9*minute, 30*second)
		before := len(early.events) + 2*random.IntN(8)
		events := early.every(16, 5*minute, minute).every(25, 3*minute, minute).events
		behind := time.Duration(1+random.IntN(10)) * 30 * minute
		right := new(watch).live(0, events...)
		require.Equal(t, []string{"MILESTONE_511", "MILESTONE_311"}, right.names())

		wrong := new(watch).live(0, events[:before]...).live(behind, events[before:]...)
		require.Equal(t, right.triggers(), wrong.triggers(), behind)
		require.Equal(t, right.progress.GapDue(Flags{}), wrong.progress.GapDue(Flags{}))

		mendedAt := before + 6 + random.IntN(40)
		mended := new(watch).live(0, events[:before]...).live(behind, events[before:mendedAt]...).live(0, events[mendedAt:]...)
		require.Equal(t, right.triggers(), mended.triggers(), behind)
		require.Zero(t, mended.progress.Behind)
	}
}

func TestASlowClockBesideARightOne(t *testing.T) {
	events := newDiary(dawn).every(13, 5*minute, minute).events
	w := new(watch).live(5*time.Hour, events[:10]...).live(0, events[10:12]...).live(5*time.Hour, events[12:]...)
	require.Equal(t, new(watch).live(0, events...).triggers(), w.triggers())
	require.Equal(t, []string{"MILESTONE_511"}, w.names())
}

func TestABacklogIsNotMistakenForASlowClock(t *testing.T) {
	events := newDiary(dawn).every(40, 5*minute, minute).events
	last := len(events) - 1
	for _, size := range []int{1, 2, 7} {
		for _, pause := range []time.Duration{second, minute, 20 * minute} {
			sent, now := []Event{events[last]}, events[last].At
			for batch := range slices.Chunk(events[:last], size) {
				now = now.Add(pause)
				for _, e := range batch {
					e.Arrived = now
					sent = append(sent, e)
				}
			}
			redated, _ := Redate(sent)
			require.True(t, slices.EqualFunc(events, redated, func(a, b Event) bool { return a.At.Equal(b.At) }), "%d every %v", size, pause)
		}
	}
}
