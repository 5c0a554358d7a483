package cases_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/labor"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/models/cases"
)

func times(n int, event func() object) (events []object) {
	for range n {
		events = append(events, event())
	}
	return events
}

// padded returns harmless events of just under 64 KB each.
func (r caseRig) padded(w apirig.Woman, n int) []object {
	return times(n, func() object {
		return r.event(w, "labor_event", 0, object{"kind": "nausea", "severity": "low", "pad": strings.Repeat("x", 65_400)})
	})
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

// syncWith sends events after putting JSON that no encoder would write in place of "HERE".
func syncWith(client apitest.Client, text string, events ...object) apitest.Response {
	body, err := json.Marshal(object{"events": events})
	require.NoError(client.T, err)
	return client.Post("/api/v1/events/sync", strings.ReplaceAll(string(body), `"HERE"`, text)).Want(200)
}

func (r caseRig) fill(w apirig.Woman, source labor.Source) {
	r.DB.Column(fmt.Sprintf(`INSERT INTO case_volumes VALUES ('%s', '%s', 20000, 0) ON CONFLICT (case_id, source) DO UPDATE SET events = 20000`, w.CaseID, source))
}

func behindAProxy(r *apirig.Rig) { r.Config.TrustedProxies = []string{"127.0.0.1"} }

func TestACaseAtItsLimitOfBytesStillPages(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	events := r.padded(w, 66)
	answer := sync(w.Client, events...).Has(`{"accepted_event_ids.#":64,"rejected.#.reason":["limit_reached","limit_reached"]}`)
	require.Contains(t, answer.Str("rejected.0.message"), "20000 events or 4 MB")

	danger := r.event(w, "labor_event", 0, object{"kind": "bleeding", "severity": "high", "note": strings.Repeat("é", 9000)})
	alert := sync(w.Client, events[0], events[65], danger).Has(`{"accepted_event_ids.#":2,"rejected.#":1}`).Str("raised_alerts.0.event_id")
	_, state, err := r.DB.Messages.AdvanceEscalation(t.Context(), alert, nil)
	require.NoError(t, err)
	require.Equal(t, 1, state.Steps)
	require.Equal(t, []string{`{"kind":"bleeding","severity":"high","note":"` + strings.Repeat("é", 500) + `","shortened":true}`},
		r.DB.Column(fmt.Sprintf("SELECT payload FROM case_events WHERE event_id = '%s'", danger["event_id"])))
	sync(mia.Client, r.event(w, "note", 0, object{"text": strings.Repeat("é", 9000)})).Has(`{"rejected":[]}`)
}

func TestDangersPastTheLimitAreBoundedAndCanBeAnswered(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	r.fill(w, labor.Woman)
	r.fill(w, labor.Midwife)
	bleed := func(n int) apitest.Response {
		return sync(w.Client, times(n, func() object { return r.bleeding(w, 0) })...)
	}
	sync(w.Client, r.contractions(w, 1, time.Minute)...).Has(`{"rejected.#.reason":["limit_reached","limit_reached"]}`)
	answer := bleed(7).Has(`{"raised_alerts.#":5,"rejected.#":2}`)
	require.Contains(t, answer.Str("rejected.0.message"), "phone your midwife")
	sync(w.Client, r.event(w, "postpartum_checkin", 0, object{"items": object{"bleeding": "heavy", "fever": "yes"}})).Has(`{"raised_alerts.#":2}`)

	answering := func(kind string) object {
		return r.event(w, kind, 0, object{"alert_event_id": answer.Str("raised_alerts.0.event_id")})
	}
	sync(mia.Client, answering("alert_ack"), answering("alert_ack"), answering("alert_resolve"), answering("alert_resolve")).
		Has(`{"accepted_event_ids.#":2,"rejected.#.reason":["limit_reached","limit_reached"]}`)
	mia.Post(w.Path+"/alerts/"+answer.Str("raised_alerts.1.event_id")+"/ack", nil).Want(200)
	bleed(3).Has(`{"raised_alerts.#":1}`)
	r.Clock.Add(time.Hour)
	bleed(6).Has(`{"raised_alerts.#":5}`)
}

func TestOneCaseCannotRaiseAlertsWithoutEnd(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	var long []object
	for i := range 300 {
		long = append(long, r.event(w, "contraction_end", time.Duration(i)*time.Hour, object{"duration_s": 200}))
	}
	sync(w.Client, long...).Has(`{"raised_alerts.#":200,"rejected":[]}`)
	sync(w.Client, times(9, func() object { return r.bleeding(w, 0) })...).Has(`{"raised_alerts.#":5}`)
	r.Clock.Add(48 * time.Hour)
	sync(w.Client, r.bleeding(w, 0)).Has(`{"rejected.#.reason":["limit_reached"]}`)
}

func TestStrangersAtHerAddressDoNotSilenceAWoman(t *testing.T) {
	r := newCaseRig(t, behindAProxy)
	for range 2 {
		stranger := r.Woman()
		sync(stranger.Client, r.padded(stranger, 64)...).Has(`{"rejected":[]}`)
	}
	w, claimed := r.Woman(), r.Woman()
	require.Contains(t, sync(w.Client, r.padded(w, 1)...).Str("rejected.0.message"), "address has reached its limit of 40000 events or 8 MB a day")
	sync(w.Client, r.contractions(w, 13, time.Minute)...).Has(`{"rejected":[],"raised_alerts.#.payload.alert_code":["MILESTONE_511"]}`)
	r.DB.Column("UPDATE case_addresses SET events = 20000")
	sync(w.Client, append(r.contractions(w, 100, 24*time.Hour), r.bleeding(w, 0))...).
		Has(`{"accepted_event_ids.#":174,"raised_alerts.#(payload.alert_code==\"HEAVY_BLEEDING\").payload.severity":"urgent"}`)

	sync(w.With("X-Forwarded-For", "203.0.113.9"), r.padded(w, 1)...).Has(`{"rejected":[]}`)
	r.Midwife("mia").Post("/api/v1/cases/claim", object{"join_code": claimed.Code}).Want(200)
	sync(claimed.Client, r.padded(claimed, 1)...).Has(`{"rejected":[]}`)
	sync(w.Client, r.padded(w, 1)...).Has(`{"rejected.#":1}`)
	r.Clock.Add(24 * time.Hour)
	sync(w.Client, r.padded(w, 1)...).Has(`{"rejected":[]}`)
}

func TestAnAddressStartsOnlySoManyUnclaimedCases(t *testing.T) {
	r := newCaseRig(t, behindAProxy)
	first := r.Woman()
	for range 495 {
		_, err := r.DB.Cases.InitiateCase(t.Context(), "127.0.0.1")
		require.NoError(t, err)
	}
	apitest.Together(10, func(int) apitest.Response { return r.Post("/api/v1/cases/initiate", nil) })
	require.Equal(t, []string{"500"}, r.DB.Column("SELECT COUNT(*) FROM cases"))
	require.Contains(t, r.Post("/api/v1/cases/initiate", nil).Want(429).Str("message"), "limit of 500 cases a day")
	r.With("X-Forwarded-For", "203.0.113.9").Post("/api/v1/cases/initiate", nil).Want(201)

	mia := r.Midwife("mia")
	r.Post("/api/v1/cases/join", object{"join_code": mia.Post("/api/v1/cases", nil).Want(201).Str("join_code")}).Want(200)
	mia.Post("/api/v1/cases/claim", object{"join_code": first.Code}).Want(200)
	r.Woman()
	r.Post("/api/v1/cases/initiate", nil).Want(429)
	r.Clock.Add(24 * time.Hour)
	r.Woman()
}

func TestNewCodesDoNotFillACase(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	for range 101 {
		rotated, err := r.DB.Cases.RotateJoinCode(t.Context(), cases.Actor{CaseID: w.CaseID}, w.CaseID)
		require.NoError(t, err)
		w.Code = rotated.Code
	}
	require.Equal(t, []string{"100"}, r.DB.Column("SELECT COUNT(*) FROM case_events"))
	r.Midwife("mia").Post("/api/v1/cases/claim", object{"join_code": w.Code}).Want(200)
}

func TestAPayloadThatIsTooBigOrDeepFailsAloneAndADangerInItPages(t *testing.T) {
	r := newCaseRig(t)
	for text, says := range map[string]string{
		nested(32): "at most 32 deep", nested(9000): "at most 32 deep", nested(100_000): "at most 32 deep",
		`"` + strings.Repeat("x", 70_000) + `"`: "at most 65536 bytes", "[" + strings.Repeat("0,", 50_000) + "0]": "at most 65536 bytes",
	} {
		w := r.Woman()
		answer := syncWith(w.Client, text,
			r.event(w, "contraction_start", 0, object{"x": "HERE"}),
			r.event(w, "postpartum_checkin", 0, object{"items": object{"bleeding": "heavy"}, "a": "HERE", "note": "help"}),
		).Has(`{"rejected.#.reason":["invalid_payload"],"raised_alerts.#":1}`).Is("new_events.0.payload", `{"items":{"bleeding":"heavy"},"note":"help","shortened":true}`)
		require.Contains(t, answer.Str("rejected.0.message"), says)
	}
	w := r.Woman()
	syncWith(w.Client, nested(31), r.event(w, "contraction_start", 0, object{"x": "HERE"})).Is("new_events.0.payload.x", "%s", nested(31))
	sync(w.Client, r.event(w, "labor_event", 0, object{"kind": "bleeding", "severity": "high", "note": strings.Repeat("x", 10_001)})).Has(`{"raised_alerts.#":1}`)
}

func TestNothingStoredBreaksAMidwifesSync(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	sync(w.Client, r.event(w, "contraction_end", time.Minute, object{"duration_s": 62}))
	for _, extra := range []string{nested(9000), "1e999", `"\ud83d"`} {
		r.DB.Column(`UPDATE case_events SET ts = '10000-01-01T04:59:59Z', payload = '{"duration_s":62,"x":` + extra + `}' WHERE type = 'contraction_end'`)
		const want = `["2026-05-23T11:59:00Z",{"duration_s":62,"shortened":true}]`
		sync(mia.Client).Is("new_events.1.[ts,payload]", want)
		mia.Get(w.Path+"/events").Want(200).Is("events.1.[ts,payload]", want)
	}
}

func TestAnOddTimeIsReadOrRefusedAlone(t *testing.T) {
	r := newCaseRig(t)
	for sent, kept := range map[string]string{
		"2026-12-19T9:05Z": "2026-12-19T09:05:00Z", "2026-05-23T09:05:00,5Z": "2026-05-23T09:05:00.5Z",
		"9999-12-31T23:59:59-05:00": "2026-05-23T12:00:00Z", "0000-01-01T00:00:00+01:00": "1970-01-01T00:00:00Z",
	} {
		w := r.Woman()
		start := func(ts string) object { return apirig.With(r.event(w, "contraction_start", 0, nil), object{"ts": ts}) }
		sync(w.Client, start(sent), start("Z"), r.bleeding(w, 0)).Has(`{"new_events.0.ts":%q,"rejected.#":1,"raised_alerts.#":1}`, kept)
	}
}

func TestAnEventThatPanicsLosesNoOther(t *testing.T) {
	var log bytes.Buffer
	r := newCaseRig(t, func(r *apirig.Rig) {
		r.Config.Log = slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError}))
	})
	w := r.Woman()
	// The rules index out of range when they count more slow intervals than there are contractions.
	r.DB.Column(`UPDATE cases SET progress = '{"reached":1,"slow":9,"recent":[{"start":"2026-05-23T11:30:00Z"}]}'`)
	start := r.event(w, "contraction_start", 0, nil)
	sync(w.Client, r.bleeding(w, 0), start, r.bleeding(w, 0)).
		Has(`{"accepted_event_ids.#":2,"rejected.#.event_id":[%q],"raised_alerts.#":2,"new_events.#":4}`, start["event_id"])
	r.Get("/healthz").Want(200) // on the same connection, so the sync has been logged
	require.Contains(t, log.String(), "panic: runtime error")
}

func TestALateEventReadsOnlyTheEndOfALongCase(t *testing.T) {
	r := newCaseRig(t)
	w := r.WomanOf(r.Midwife("mia"))
	sync(w.Client, r.contractions(w, 14, 1000*time.Hour)...).Has(`{"raised_alerts.#.payload.alert_code":["MILESTONE_511"]}`)
	r.DB.Column("UPDATE case_events SET payload = 'unreadable' WHERE type = 'contraction_end'")
	ago := 1000 * time.Hour
	for range labor.ReplayEvents / 1000 {
		var batch []json.RawMessage
		for range 1000 {
			ago -= 7 * time.Minute
			raw, err := json.Marshal(r.event(w, "contraction_start", ago, nil))
			require.NoError(t, err)
			batch = append(batch, raw)
		}
		_, err := r.DB.Cases.SyncEvents(t.Context(), cases.Actor{CaseID: w.CaseID}, batch)
		require.NoError(t, err)
	}
	var raised string
	for _, late := range []time.Duration{ago + time.Minute, ago - time.Hour, ago - 2*time.Hour, ago - 3*time.Hour} {
		raised += w.Post("/api/v1/events/sync", object{"cursor": w.Get(w.Path + "/alerts").Str("server_cursor"), "events": []object{r.event(w, "contraction_start", late, nil)}}).
			Want(200).Get("raised_alerts.0.payload.alert_code").Str
	}
	require.Equal(t, "REGRESSION", raised, "the milestone is remembered")
}
