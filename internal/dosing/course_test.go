package dosing

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/fault"
)

var eight = time.Date(2027, 1, 4, 8, 0, 0, 0, time.UTC)

func minute(n int) time.Time { return eight.Add(time.Duration(n) * time.Minute) }

func reminded() Course {
	c := NewCourse(eight, 30, false)
	c.Status = Reminded
	return c
}

func TestWhatIsDue(t *testing.T) {
	scheduled, followedUp, taken := NewCourse(eight, 30, false), reminded(), reminded()
	followedUp.FollowedUp, taken.Status = true, Taken
	for name, c := range map[string]struct {
		course Course
		now    time.Time
		want   Step
	}{
		"just before":                     {scheduled, eight.Add(-time.Microsecond), NoStep},
		"on time":                         {scheduled, eight, Remind},
		"late, but the miss is ahead":     {scheduled, minute(59), Remind},
		"never sent, and now stale":       {scheduled, minute(60), Miss},
		"waiting for an answer":           {reminded(), minute(29), NoStep},
		"unanswered":                      {reminded(), minute(30), FollowUp},
		"a stale follow-up":               {reminded(), minute(60), Miss},
		"one follow-up only":              {followedUp, minute(45), NoStep},
		"answered":                        {taken, minute(90), NoStep},
		"an own bot sends the messages":   {NewCourse(eight, 30, true), minute(30), NoStep},
		"an own bot's miss is still kept": {NewCourse(eight, 30, true), minute(60), Miss},
	} {
		require.Equal(t, c.want, c.course.Due(c.now), name)
	}
}

func TestSnooze(t *testing.T) {
	followedUp := reminded()
	followedUp.FollowedUp = true
	for name, c := range map[string]struct {
		course                                 Course
		now, minutes, next, followUpAt, missAt int
	}{
		"moves both steps":               {reminded(), 20, 15, 1440, 35, 65},
		"never brings the miss forward":  {reminded(), 1, 5, 1440, 6, 60},
		"after the follow-up, the miss":  {followedUp, 40, 15, 1440, 30, 75},
		"stops halfway to the next dose": {reminded(), 10, 200, 240, 119, 120},
	} {
		got, err := c.course.Snooze(minute(c.now), time.Duration(c.minutes)*time.Minute, minute(c.next))
		require.NoError(t, err, name)
		require.Equal(t, []time.Time{minute(c.followUpAt), minute(c.missAt)}, []time.Time{got.FollowUpAt, got.MissAt}, name)
	}
	_, err := followedUp.Snooze(minute(40), time.Minute, minute(120))
	require.True(t, fault.Is(err, fault.Conflict), "the miss already stands at halfway")
	_, err = NewCourse(eight, 30, false).Snooze(minute(-5), time.Minute, time.Time{})
	require.True(t, fault.Is(err, fault.Conflict), "nothing has been sent yet")
}

func TestNoRunOfSnoozesBreaksItsLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		c, now, next := reminded(), eight, minute(120+random.IntN(600))
		halfway := eight.Add(next.Sub(eight) / 2)
		for range 6 {
			now = now.Add(time.Duration(random.Int64N(int64(c.MissAt.Sub(now)))))
			c.FollowedUp = c.FollowedUp || !now.Before(c.FollowUpAt)
			snoozed, err := c.Snooze(now, time.Duration(1+random.IntN(180))*time.Minute, next)
			if err != nil {
				require.Equal(t, c, snoozed)
				continue
			}
			require.False(t, snoozed.MissAt.Before(c.MissAt) || snoozed.MissAt.After(halfway))
			require.True(t, snoozed.FollowedUp || snoozed.FollowUpAt.After(now) && snoozed.FollowUpAt.Before(snoozed.MissAt))
			c = snoozed
		}
		require.LessOrEqual(t, c.Snoozes, 3)
	}
}
