package labor

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const minute, second = time.Minute, time.Second

var dawn = time.Date(2026, 5, 23, 6, 0, 0, 0, time.UTC)

// diary writes a labor's contractions.
type diary struct {
	events []Event
	at     time.Time
}

func newDiary(at time.Time) *diary { return &diary{at: at} }

func (d *diary) add(t Type, at time.Time, length time.Duration) *diary {
	d.events = append(d.events, Event{ID: fmt.Sprint(t, at.UnixNano()), Type: t, At: at, Arrived: at, Payload: Payload{DurationS: new(length.Seconds())}})
	return d
}

// every adds n contractions, each one interval after the one before.
func (d *diary) every(n int, interval, length time.Duration) *diary {
	for range n {
		d.at = d.at.Add(interval)
		d.add(ContractionStart, d.at, 0).add(ContractionEnd, d.at.Add(length), length)
	}
	return d
}

func (d *diary) only(t Type) *diary {
	d.events = slices.DeleteFunc(d.events, func(e Event) bool { return e.Type != t })
	return d
}

// watch takes events as ingest does.
type watch struct {
	progress Progress
	events   []Event
	raised   []Alert
}

func (w *watch) sync(events ...Event) *watch {
	w.events = append(w.events, events...)
	var called []Alert
	if w.progress.CanFollow(events) {
		called = w.progress.Apply(events)
	} else {
		w.progress, called = Replay(time.Time{}, w.events, w.raised)
	}
	w.raised = append(w.raised, NotYetRaised(called, w.raised)...)
	stored, _ := json.Marshal(w.progress) // as between two syncs
	w.progress = Progress{}
	_ = json.Unmarshal(stored, &w.progress)
	return w
}

func (w *watch) names() []string {
	names := []string{}
	for _, a := range w.raised {
		names = append(names, string(a.Code)+string(a.Sign))
	}
	return names
}

func TestEachThreshold(t *testing.T) {
	const m511, m311, slowed = "MILESTONE_511", "MILESTONE_311", "REGRESSION"
	const frequent, long = "WARNING_SIGNfrequent_contractions", "WARNING_SIGNlong_contraction"
	d := func() *diary { return newDiary(dawn) }
	hour := func() *diary { return d().every(13, 5*minute, minute) }
	for name, c := range map[string]struct {
		diary *diary
		want  []string
	}{
		"a full hour":               {hour(), []string{m511}},
		"a second short of an hour": {d().every(12, 5*minute, minute).every(1, 5*minute-second, minute), nil},
		"5:30 apart":                {d().every(20, 330*second, minute), []string{m511}},
		"5:31 apart":                {d().every(20, 331*second, minute), nil},
		"one interval of 10:00":     {d().every(6, 5*minute, minute).every(1, 10*minute, minute).every(6, 5*minute, minute), []string{m511}},
		"one interval of 10:01":     {d().every(6, 5*minute, minute).every(1, 601*second, minute).every(6, 5*minute, minute), nil},
		"45 s long":                 {d().every(13, 5*minute, 45*second), []string{m511}},
		"44 s long":                 {d().every(13, 5*minute, 44*second), nil},
		"3:30 apart":                {d().every(30, 210*second, minute), []string{m311}},
		"3:31 apart":                {d().every(30, 211*second, minute), []string{m511}},
		"3:00, one of 6:00":         {d().every(10, 3*minute, minute).every(1, 6*minute, minute).every(10, 3*minute, minute), []string{m311}},
		"3:00, one of 6:01":         {d().every(10, 3*minute, minute).every(1, 361*second, minute).every(10, 3*minute, minute), []string{m511}},
		"5-1-1, then 3-1-1":         {hour().every(40, 3*minute, minute), []string{m511, m311}},
		"3-1-1 easing to 5-1-1":     {d().every(21, 3*minute, minute).every(30, 5*minute, minute), []string{m311}},

		"three of 8:01":            {hour().every(3, 481*second, minute), []string{m511, slowed}},
		"three of 8:00":            {hour().every(3, 8*minute, minute), []string{m511}},
		"two slow, twice":          {hour().every(2, 9*minute, minute).every(1, 5*minute, minute).every(2, 9*minute, minute), []string{m511}},
		"slow with no milestone":   {d().every(10, 9*minute, minute), nil},
		"slowed, an hour not over": {hour().every(6, 9*minute, minute).every(6, 5*minute, minute), []string{m511, slowed}},
		"slowed, 55 min afresh":    {hour().every(3, 9*minute, minute).every(12, 5*minute, minute), []string{m511, slowed}},
		"slowed, an hour afresh":   {hour().every(3, 9*minute, minute).every(13, 5*minute, minute), []string{m511, slowed, m511}},

		"ends alone":            {hour().only(ContractionEnd), []string{m511}},
		"starts alone":          {hour().only(ContractionStart), nil},
		"six starts 19 s apart": {d().every(6, 19*second, 0).only(ContractionStart), nil},
		"six starts 20 s apart": {d().every(6, 20*second, 0).only(ContractionStart), []string{frequent}},
		"six in 10:00":          {d().every(6, 2*minute, 40*second), []string{frequent}},
		"six in 10:05":          {d().every(6, 121*second, 40*second), nil},
		"frequent for 28 min":   {d().every(20, 2*minute, 40*second), []string{frequent}},
		"frequent for 30 min":   {d().every(21, 2*minute, 40*second), []string{frequent, frequent}},
		"120 s long":            {d().every(1, 0, 120*second), nil},
		"121 s long":            {d().every(3, 14*minute, 121*second), []string{long}},
		"no kind mutes another": {d().every(6, 2*minute, 40*second).every(1, 3*minute, 130*second), []string{frequent, long}},
	} {
		t.Run(name, func(t *testing.T) {
			require.Equal(t, append([]string{}, c.want...), new(watch).sync(c.diary.events...).names())
		})
	}
}

func TestAnAlertExplainsItself(t *testing.T) {
	alert := new(watch).sync(newDiary(dawn).every(13, 5*minute, 62*second).events...).raised[0]
	require.Equal(t, "13 contractions in 60 min, about 5 min apart, 62 s long.", alert.Payload(true).Explain.Summary)
	require.Equal(t, 60, alert.Payload(true).Explain.WindowMinutes)
	require.Contains(t, alert.Payload(false).Explain.Summary, "No midwife is watching")
	require.NotEqual(t, alert.ID("one case"), alert.ID("another"))
}

func TestReportedSigns(t *testing.T) {
	for payload, want := range map[string]string{
		`{"kind":"bleeding","severity":"high"}`:                                                   "[HEAVY_BLEEDING  urgent]",
		`{"kind":"bleeding","severity":"medium"}`:                                                 "[WARNING_SIGN bleeding urgent]",
		`{"kind":"reduced_fetal_movement","severity":"low"}`:                                      "[WARNING_SIGN reduced_fetal_movement urgent]",
		`{"kind":"headache_vision","severity":"low"}`:                                             "[WARNING_SIGN headache_vision urgent]",
		`{"kind":"fever_chills","severity":"low"}`:                                                "[WARNING_SIGN fever urgent]",
		`{"kind":"urge_to_push","severity":"low"}`:                                                "[WARNING_SIGN urge_to_push urgent]",
		`{"kind":"waters_breaking","severity":"high"}`:                                            "[WARNING_SIGN waters_breaking urgent]",
		`{"kind":"nausea","severity":"medium"}`:                                                   "[]",
		`{"items":{"bleeding":"moderate","fever":"no","headache_vision":"no","pain":"moderate"}}`: "[]",
		`{"items":{"bleeding":"Heavy","fever":"yes","headache_vision":"yes","pain":"severe"}}`: "[HEAVY_BLEEDING  urgent WARNING_SIGN fever urgent " +
			"WARNING_SIGN headache_vision urgent WARNING_SIGN severe_pain warning]",
	} {
		e := Event{Type: LaborEvent}
		if payload[2] == 'i' {
			e.Type = PostpartumCheckin
		}
		var err error
		e.Payload, err = ReadPayload(e.Type, []byte(payload))
		require.NoError(t, err)
		var got []string
		for _, a := range ReportedSigns(e) {
			got = append(got, string(a.Code), string(a.Sign), string(a.Severity))
			require.Equal(t, a.Severity == Urgent, a.Payload(true).Explain.Advice != "")
		}
		require.Equal(t, want, fmt.Sprint(got), payload)
	}
}

func TestTheGap(t *testing.T) {
	d := newDiary(dawn).every(13, 5*minute, minute)
	w := new(watch).sync(d.events[:len(d.events)-2]...)
	require.Zero(t, w.progress.GapDue(Flags{}), "no milestone yet")
	w.sync(d.events[len(d.events)-2:]...)
	due := d.at.Add(21 * minute)
	require.Empty(t, w.progress.RaiseGap(Flags{}, due.Add(-second)))
	require.Empty(t, w.progress.RaiseGap(Flags{Labor: Toggle{false, dawn}}, due))
	require.Empty(t, w.progress.RaiseGap(Flags{Postpartum: Toggle{true, dawn}}, due))
	w.raised = append(w.raised, w.progress.RaiseGap(Flags{}, due)...)
	require.Contains(t, w.raised[1].Finding, "may only be offline")
	require.Empty(t, w.progress.RaiseGap(Flags{}, due.Add(time.Hour)))

	after := newDiary(due).every(13, 5*minute, minute).events
	w.sync(after[1:]...).sync(after[0]) // the late one forces a replay
	require.Equal(t, []string{"MILESTONE_511", "ABNORMAL_GAP", "MILESTONE_511"}, w.names())
}

func TestAGapThatWasOnlyOfflineHidesNoMilestone(t *testing.T) {
	for _, late := range []bool{false, true} {
		d := newDiary(dawn).every(13, 5*minute, minute).every(7, 3*minute, minute)
		w := new(watch).sync(d.events...)
		w.raised = append(w.raised, w.progress.RaiseGap(Flags{}, d.at.Add(21*minute))...)
		backlog := newDiary(d.at).every(7, 3*minute, minute).events
		if late {
			w.sync(backlog[len(backlog)-1])
			backlog = backlog[:len(backlog)-1]
		}
		require.Equal(t, []string{"MILESTONE_511", "ABNORMAL_GAP", "MILESTONE_311"}, w.sync(backlog...).names())
		require.NotZero(t, w.progress.GapDue(Flags{}), "the next silence is noticed too")
	}
}

func TestASlipOfTheFingerDoesNotShortenAContraction(t *testing.T) {
	d := newDiary(dawn)
	for range 13 {
		d.every(1, 5*minute-5*second, 2*second).every(1, 5*second, minute)
	}
	require.Equal(t, []string{"MILESTONE_511"}, new(watch).sync(d.events...).names())
}

func TestAClockThatJumpsBackDoesNotSilenceNewLabor(t *testing.T) {
	w := new(watch).sync(newDiary(dawn).every(13, 5*minute, minute).every(3, 9*minute, minute).events...)
	for _, e := range newDiary(dawn.Add(-6*time.Hour)).every(20, 5*minute, minute).events {
		w.sync(e)
	}
	require.Equal(t, []string{"MILESTONE_511", "REGRESSION", "MILESTONE_511"}, w.names())
}

func randomLabor(random *rand.Rand, phases ...time.Duration) []Event {
	d := newDiary(dawn)
	for _, interval := range phases {
		for range 5 + random.IntN(25) {
			d.every(1, interval+time.Duration(random.IntN(40))*second, time.Duration(42+random.IntN(82))*second)
		}
	}
	slices.SortStableFunc(d.events, func(a, b Event) int { return a.At.Compare(b.At) })
	return d.events
}

func inBatches(random *rand.Rand, events []Event) *watch {
	w := new(watch)
	for batch := range slices.Chunk(events, 1+random.IntN(12)) {
		w.sync(batch...)
	}
	return w
}

func TestBatchingNeverChangesTheAlerts(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 1)), map[string]bool{}
	for range 100 {
		var phases []time.Duration
		for range 5 {
			phases = append(phases, []time.Duration{100 * second, 3 * minute, 5 * minute, 9 * minute}[random.IntN(4)])
		}
		events := randomLabor(random, phases...)
		whole, parts := new(watch).sync(events...), inBatches(random, events)
		require.Equal(t, whole.names(), parts.names())
		for i, a := range whole.raised {
			require.Equal(t, a.Payload(true), parts.raised[i].Payload(true))
			seen[whole.names()[i]] = true
		}
		require.Empty(t, NotYetRaised(new(Progress).Apply(events), parts.raised), "a replay adds nothing")
	}
	require.Len(t, seen, 5, "the runs raise every kind")
}

func TestNoArrivalOrderRepeatsAnAlert(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		events := randomLabor(random, 9*minute, 280*second, 150*second, 9*minute)
		inOrder := new(watch).sync(events...).names()
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		w := inBatches(random, events)
		for i, a := range w.raised {
			for _, b := range w.raised[:i] {
				if a.Code == WarningSign && a.Sign == b.Sign {
					require.GreaterOrEqual(t, a.At.Sub(b.At).Abs(), signRepeat)
				} else if a.Code == b.Code && a.Sign == b.Sign {
					// Events still on their way can look like a regression, after which a milestone is news.
					require.True(t, slices.ContainsFunc(w.raised[:i], func(between Alert) bool {
						return between.Code != WarningSign && between.isMilestone() != a.isMilestone() && between.At.After(b.At) && between.At.Before(a.At)
					}), "%v", w.names())
				}
			}
		}
		if slices.Contains(inOrder, "MILESTONE_311") {
			require.Contains(t, w.names(), "MILESTONE_311", "disorder hides nothing urgent")
		}
	}
}
