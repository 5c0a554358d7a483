package cases_test

import (
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tend/api/rest"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
)

func gjsonText(r gjson.Result) string { return r.String() }

func TestTheServerSetsWhatIsItsToSet(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	const id = "6F9619FF-8B86-4011-B42D-00C04FC964FF"
	sent := object{"event_id": id, "type": "postpartum_checkin", "ts": "2026-05-23T11:00:00.120Z", "source": "midwife", "track": "labor",
		"server_ts": "2001-01-01T00:00:00Z", "payload": object{"items": object{"pain": "mild"}, "app": "v2"}}
	first := sync(w.Client, sent, sent).Has(`{"accepted_event_ids":[%q,%[1]q],"rejected":[],"has_more":false}`, id).Is("new_events", `[{
		"event_id":%q,"case_id":%q,"type":"postpartum_checkin","ts":"2026-05-23T11:00:00.120Z","server_ts":"2026-05-23T12:00:00Z",
		"track":"postpartum","source":"woman","payload_v":1,"payload":{"items":{"pain":"mild"},"app":"v2"}}]`, strings.ToLower(id), w.CaseID)
	w.Post("/api/v1/events/sync", object{"cursor": first.Str("server_cursor"), "events": []object{sent}}).Want(200).
		Has(`{"accepted_event_ids":[%q],"new_events":[],"server_cursor":%q}`, id, first.Str("server_cursor"))
}

func TestOneBadEventDoesNotFailTheBatch(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	good := func() object { return r.event(w, "contraction_start", 0, nil) }
	for _, c := range []struct {
		event        object
		reason, says string
	}{
		{apirig.With(good(), object{"event_id": "12"}), "invalid_event_id", "event_id"},
		{apirig.With(good(), object{"event_id": 12}), "invalid_event_id", "event_id"},
		{apirig.With(good(), object{"case_id": nil}), "case_scope_violation", "case_id"},
		{apirig.With(good(), object{"type": "selfie"}), "unknown_type", "type"},
		{apirig.With(good(), object{"type": "alert_triggered"}), "forbidden_type", "type"},
		{apirig.With(good(), object{"type": "case_closed"}), "forbidden_type", "type"},
		{apirig.With(good(), object{"ts": "2026-05-23T12:00:00"}), "invalid_payload", "ts"},
		{apirig.With(good(), object{"ts": 5}), "invalid_payload", "ts must not be a JSON number"},
		{apirig.With(good(), object{"payload_v": 2}), "invalid_payload", "payload_v"},
		{apirig.With(good(), object{"payload": "text"}), "invalid_payload", "payload"},
		{r.event(w, "contraction_end", 0, object{"duration_s": -1}), "invalid_payload", "duration_s"},
		{r.event(w, "contraction_end", 0, object{"duration_s": "long"}), "invalid_payload", "duration_s"},
		{r.event(w, "labor_event", 0, object{"severity": "low"}), "invalid_payload", "kind"},
		{r.event(w, "contraction_struck", 0, object{"contraction_event_id": w.CaseID}), "invalid_payload", "contraction_event_id"},
		{r.event(w, "set_phone", 0, object{"phone": "ask my sister"}), "invalid_payload", "phone"},
		{r.event(w, "postpartum_checkin", 0, object{"items": object{"bleeding": "lots"}}), "invalid_payload", "items.bleeding"},
		{r.event(w, "note", 0, object{"text": " "}), "invalid_payload", "text"},
		{r.event(w, "visit_task", 0, object{"due_date": "Friday", "status": "done"}), "invalid_payload", "due_date"},
		{r.event(w, "set_labor_active", 0, object{}), "invalid_payload", "active"},
		{r.event(w, "alert_ack", 0, object{"alert_event_id": w.CaseID}), "invalid_payload", "alert_event_id"},
	} {
		answer := sync(mia.Client, c.event, good()).Has(`{"accepted_event_ids.#":1,"rejected.#.reason":[%q]}`, c.reason)
		require.Contains(t, answer.Str("rejected.0.message"), c.says)
	}
	sync(w.Client, r.event(w, "note", 0, object{"text": "hi"}), r.event(w, "set_labor_active", 0, object{"active": true})).
		Has(`{"rejected.#.reason":["forbidden_type","forbidden_type"]}`)
	w.Post("/api/v1/events/sync", `{"events":[null, 5]}`).Want(200).Has(`{"rejected.#":2}`)
}

func TestALongBacklogPagesAndItsAlertComesAtOnce(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	events := r.contractions(w, 500, time.Minute)
	w.Post("/api/v1/events/sync", object{"events": append(events, r.bleeding(w, 0))}).Want(400).Has(`{"validation.0.instancePath":"/events"}`)
	for _, bad := range []string{"2026-05-23T12:00:00Z", "17", base64.RawURLEncoding.EncodeToString([]byte("after:99999"))} {
		w.Post("/api/v1/events/sync", object{"cursor": bad, "events": events[:1]}).Want(400).Has(`{"validation.0.instancePath":"/cursor"}`)
	}
	require.Empty(t, r.DB.Column("SELECT seq FROM case_events"))

	page := sync(w.Client, events...).Has(`{"new_events.#":200,"has_more":true,"raised_alerts.#.payload.alert_code":["MILESTONE_511"]}`)
	total := 200
	for page.Get("has_more").Bool() {
		page = w.Post("/api/v1/events/sync", object{"cursor": page.Str("server_cursor")}).Want(200)
		total += len(page.Get("new_events").Array())
	}
	require.Equal(t, 1001, total)
}

func TestAnAlertComesBackInTheSyncThatRaisedIt(t *testing.T) {
	r := newCaseRig(t)
	mia, w := r.Midwife("mia"), r.Woman()
	const alerts = `new_events.#(type=="alert_triggered")#`
	unwatched := sync(w.Client, r.bleeding(w, 0)).Has(`{"new_events.1.[source,payload.alert_code,payload.severity,payload.explain.rule_version]":["system","HEAVY_BLEEDING","urgent","ruleset-0.1"]}`)
	require.Regexp(t, "No midwife is watching.*Phone your midwife or emergency services now", unwatched.Str("new_events.1.payload.explain.summary"))

	mia.Post("/api/v1/cases/claim", object{"join_code": w.Code}).Want(200)
	raised := sync(w.Client, r.contractions(w, 13, time.Minute)...).Get(alerts).Array()
	require.Equal(t, "13 contractions in 60 min, about 5 min apart, 62 s long.", raised[1].Get("payload.explain.summary").Str)

	first := w.Path + "/alerts/" + raised[0].Get("event_id").Str
	ack := mia.Post(first+"/ack", nil).Want(200).Has(`{"type":"alert_ack","source":"midwife","actor_id":%q,"payload.alert_event_id":%s}`, mia.ID, raised[0].Get("event_id").Raw)
	mia.Post(first+"/ack", nil).Want(200).Is("@this", "%s", ack.Body)
	mia.Get("/api/v1/alerts").Want(200).Has(`{"alerts.#.acknowledged":[false,true]}`)
	mia.Post(first+"/resolve", nil).Want(200)
	mia.Get(w.Path + "/alerts").Want(200).Has(`{"alerts.#.payload.alert_code":["MILESTONE_511"]}`)
	mia.Get("/api/v1/alerts?status=all").Want(200).Has(`{"alerts.#.resolved":[false,true]}`)
	mia.Post(w.Path+"/alerts/"+w.CaseID+"/ack", nil).Want(404)
	mia.Post(r.WomanOf(mia).Path+"/alerts/"+raised[1].Get("event_id").Str+"/ack", nil).Want(404)
}

func TestWarningSignsCanBeTurnedOff(t *testing.T) {
	r := newCaseRig(t)
	r.DB.WarningSigns = false
	w := r.Woman()
	sync(w.Client, r.event(w, "postpartum_checkin", 0, object{"items": object{"bleeding": "heavy", "fever": "yes"}})).Has(`{"raised_alerts.#.payload.alert_code":["HEAVY_BLEEDING"]}`)
}

func TestAWrongClockSilencesNothing(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	for _, off := range []time.Duration{5 * time.Hour, -5 * time.Hour, 73 * 365 * 24 * time.Hour} {
		w := r.WomanOf(mia)
		sync(mia.Client, r.event(w, "set_labor_active", -off, object{"active": false}))
		sync(w.Client, apirig.With(r.event(w, "contraction_start", 0, nil), object{"ts": "9999-12-31T23:59:59Z"})).Has(`{"new_events.2.ts":"9999-12-31T23:59:59Z"}`)
		r.Clock.Add(time.Minute)
		sync(mia.Client, r.event(w, "set_labor_active", 0, object{"active": true}))
		for range 13 {
			r.Clock.Add(5 * time.Minute)
			sync(w.Client, r.event(w, "contraction_end", -off, object{"duration_s": 60}))
		}
		require.Equal(t, r.Clock.Now().Add(20*time.Minute), r.AdvanceCase(w.CaseID), "the silence counts by the server's clock")
		mia.Get(w.Path + "/alerts").Want(200).Has(`{"alerts.#.payload.alert_code":["MILESTONE_511"]}`)
	}
}

func TestAClockSetBackMidLaborHidesNothing(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	contractions := func(n int, apart, behind time.Duration, seconds int) {
		for range n {
			r.Clock.Add(apart)
			sync(w.Client, r.event(w, "contraction_end", behind, object{"duration_s": seconds}))
		}
	}
	contractions(60, 4*time.Minute, 0, 20)
	contractions(12, 5*time.Minute, 3*time.Hour, 60)
	mia.Get(w.Path + "/alerts").Want(200).Has(`{"alerts.#.payload.alert_code":["MILESTONE_511"]}`)
	r.Clock.Add(20 * time.Minute)
	r.AdvanceCase(w.CaseID)
	mia.Get(w.Path + "/alerts").Want(200).Has(`{"alerts.#.payload.alert_code":["ABNORMAL_GAP","MILESTONE_511"]}`)
}

func TestBatchingAndResendingChangeNothingAndTheSummaryFollowsFromTheEvents(t *testing.T) {
	r := newCaseRig(t)
	mia, random := r.Midwife("mia"), rand.New(rand.NewPCG(3, 3))
	for round := range 12 {
		w := r.WomanOf(mia)
		events := append(r.contractions(w, 15, time.Hour), r.bleeding(w, time.Minute), r.event(w, "labor_event", 0, object{"kind": "waters_breaking", "severity": "low"}))
		for i := range 4 {
			events = append(events, r.event(w, []string{"set_labor_active", "set_postpartum_active"}[i%2], time.Duration(random.IntN(1000)*4+i)*time.Second, object{"active": random.IntN(2) == 0}))
		}
		if round%2 == 1 {
			random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		}
		for batch := range slices.Chunk(events, 1+random.IntN(20)) {
			sync(mia.Client, append(slices.Clone(batch), batch[0])...).Has(`{"rejected":[]}`)
		}
		alerts := mia.Get(w.Path + "/alerts").Want(200).Get("alerts")
		require.ElementsMatch(t, []string{"MILESTONE_511", "HEAVY_BLEEDING", "WARNING_SIGN"}, rest.Map(alerts.Get("#.payload.alert_code").Array(), gjsonText))
		for range random.IntN(4) {
			sync(mia.Client, r.event(w, "alert_resolve", 0, object{"alert_event_id": alerts.Array()[random.IntN(3)].Get("event_id").Str}))
		}

		latest, flags, active := map[string]string{}, map[string]bool{}, map[string]bool{}
		for _, e := range mia.Get(w.Path + "/events?limit=200").Want(200).Get("events").Array() {
			switch kind := e.Get("type").Str; {
			case kind == "alert_triggered":
				active[e.Get("event_id").Str] = true
			case kind == "alert_resolve":
				delete(active, e.Get("payload.alert_event_id").Str)
			case e.Get("ts").Str > latest[kind]:
				latest[kind], flags[kind] = e.Get("ts").Str, e.Get("payload.active").Bool()
			}
		}
		mia.Get("/api/v1/cases").Want(200).Has(`{"cases.0.[labor_active,postpartum_active,active_alerts,last_event_ts]":[%t,%t,%d,"2026-05-23T12:00:00Z"]}`,
			flags["set_labor_active"], flags["set_postpartum_active"], len(active))
	}
}

func TestAReaderFollowingItsCursorGetsEveryEventOnce(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	women := []apirig.Woman{r.WomanOf(mia), r.WomanOf(mia), r.WomanOf(mia), r.Woman()}
	const writers, each = 8, 30
	var finished atomic.Int32
	follow := func(read func(cursor string) (events gjson.Result, next string)) (ids []string) {
		for cursor := ""; ; {
			last := finished.Load() == writers
			events, next := read(cursor)
			ids, cursor = append(ids, rest.Map(events.Get("#.event_id").Array(), gjsonText)...), next
			if last && len(events.Array()) == 0 {
				return ids
			}
		}
	}
	var inFeed, inSync []string
	apitest.Together(writers+2, func(i int) (none apitest.Response) {
		switch i {
		case writers:
			inFeed = follow(func(cursor string) (gjson.Result, string) {
				page := mia.Get(women[0].Path + "/events?limit=7&cursor=" + cursor)
				return page.Get("events"), page.Get("server_cursor").Str
			})
		case writers + 1:
			inSync = follow(func(cursor string) (gjson.Result, string) {
				page := mia.Post("/api/v1/events/sync", object{"cursor": cursor})
				return page.Get("new_events"), page.Get("server_cursor").Str
			})
		default:
			defer finished.Add(1)
			for n := range each {
				w := women[(i+n)%len(women)]
				w.Post("/api/v1/events/sync", object{"events": []object{r.event(w, "labor_event", 0, object{"kind": "other", "severity": "low"})}})
				if i == 0 && n == each/2 {
					mia.Post("/api/v1/cases/claim", object{"join_code": women[3].Code})
				}
			}
		}
		return none
	})
	require.Len(t, inSync, writers*each+len(women))
	require.ElementsMatch(t, r.DB.Column("SELECT event_id FROM case_events"), inSync)
	require.Equal(t, r.DB.Column(fmt.Sprintf("SELECT event_id FROM case_events WHERE case_id = '%s' ORDER BY seq", women[0].CaseID)), inFeed)
}

func TestTheStreamResumesAndEndsWithAccess(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	events, hangUp := w.Stream("GET", w.Path+"/stream", nil)
	require.Equal(t, "case_claimed", (<-events).Data.Get("type").Str)
	sync(mia.Client, r.event(w, "note", 0, object{"text": "private"}), r.bleeding(w, 0))
	seen := <-events
	require.Equal(t, "labor_event", seen.Data.Get("type").Str)
	hangUp()

	events, _ = mia.With("Last-Event-ID", seen.ID).Stream("GET", w.Path+"/stream", nil)
	require.Equal(t, "alert_triggered", (<-events).Data.Get("type").Str)
	mia.Post(w.Path+"/transfer", object{"midwife_id": r.Midwife("bea").ID}).Want(200)
	_, open := <-events
	require.False(t, open)
}
