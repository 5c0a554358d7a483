package cases_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image/png"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"
	"github.com/stretchr/testify/require"

	"tend/api/rest"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/models/accounts"
)

type object = apitest.Object

// caseRig adds the events that a phone would send.
type caseRig struct{ *apirig.Rig }

func newCaseRig(t testing.TB, options ...apirig.Option) caseRig {
	return caseRig{apirig.New(t, options...)}
}

func (r caseRig) event(w apirig.Woman, kind string, ago time.Duration, payload object) object {
	return object{"event_id": uuid.NewString(), "case_id": w.CaseID, "type": kind, "ts": r.Clock.Now().Add(-ago).Format(time.RFC3339), "payload": payload}
}

func (r caseRig) bleeding(w apirig.Woman, ago time.Duration) object {
	return r.event(w, "labor_event", ago, object{"kind": "bleeding", "severity": "high"})
}

// contractions returns n of them, five minutes apart, the last starting some time ago.
func (r caseRig) contractions(w apirig.Woman, n int, ago time.Duration) (events []object) {
	for i := n - 1; i >= 0; i-- {
		start := ago + time.Duration(i)*5*time.Minute
		events = append(events, r.event(w, "contraction_start", start, object{"local_seq": 1779537600000}), r.event(w, "contraction_end", start-time.Minute, object{"duration_s": 62}))
	}
	return events
}

func sync(client apitest.Client, events ...object) apitest.Response {
	client.T.Helper()
	return client.Post("/api/v1/events/sync", object{"client_time": "whenever", "cursor": nil, "events": events}).Want(200)
}

func TestAWomanStartsACaseAndAMidwifeClaimsIt(t *testing.T) {
	r := newCaseRig(t)
	mia, w := r.Midwife("mia"), r.Woman()
	w.Get(w.Path+"/status").Want(200).Is("@this", `{"case_id":%q,"status":"active","claimed":false}`, w.CaseID)
	mia.Get(w.Path).Want(404)
	require.NotContains(t, r.DB.Column("SELECT join_code_hash FROM cases")[0], w.Code)

	rotated := w.Post(w.Path+"/rotate-join-code", nil).Want(200)
	mia.Post("/api/v1/cases/claim", object{"join_code": w.Code}).Want(404).Has(`{"code":"NOT_FOUND"}`)
	picture, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(rotated.Str("join_code_qr"), "data:image/png;base64,"))
	require.NoError(t, err)
	image, err := png.Decode(bytes.NewReader(picture))
	require.NoError(t, err)
	bitmap, err := gozxing.NewBinaryBitmapFromImage(image)
	require.NoError(t, err)
	scanned, err := qrcode.NewQRCodeReader().Decode(bitmap, map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_PURE_BARCODE: true})
	require.NoError(t, err)
	code := scanned.GetText()

	mia.Post("/api/v1/cases/claim", object{"join_code": " " + strings.ToLower(code[:3]) + " – " + code[3:]}).Want(200).Has(`{"case_id":%q}`, w.CaseID)
	r.Post("/api/v1/cases/join", object{"join_code": code}).Want(404)
	w.Get(w.Path + "/status").Want(200).Has(`{"claimed":true}`)
	w.Post(w.Path+"/rotate-join-code", nil).Want(403)
	mia.Get(w.Path + "/events").Want(200).Has(`{"events.#.[type,track,source]":[["join_code_rotated","meta","system"],["case_claimed","meta","system"]]}`)
}

func TestAMidwifeStartsACaseAndAWomanJoins(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	opened := mia.Post("/api/v1/cases", object{"label": "Grace H."}).Want(201)
	code := object{"join_code": opened.Str("join_code")}
	r.Midwife("bea").Post("/api/v1/cases/claim", code).Want(404)
	joined := r.Post("/api/v1/cases/join", code).Want(200).Has(`{"case_id":%q,"claimed":true}`, opened.Str("case_id"))
	r.As(joined.Str("token")).Get("/api/v1/cases/" + opened.Str("case_id")).Want(200)
	r.Post("/api/v1/cases/join", nil).Want(400).Has(`{"validation.0.params.missingProperty":"join_code"}`)
	r.Clock.Add(7 * 24 * time.Hour)
	r.Post("/api/v1/cases/join", code).Want(404)
}

func TestOfTwentyMidwivesClaimingOneCodeOneWins(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	var midwives []apirig.Person
	for i := range 20 {
		midwives = append(midwives, r.Midwife(fmt.Sprint("midwife", i)))
	}
	claims := apitest.Together(20, func(i int) apitest.Response {
		return midwives[i].Post("/api/v1/cases/claim", object{"join_code": w.Code})
	})
	require.Equal(t, map[int]int{200: 1, 404: 19}, apitest.Statuses(claims))
	require.Len(t, r.DB.Column("SELECT midwife_id FROM case_watchers"), 1)
}

func TestGuessesAtACodeAreThrottled(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	for path, client := range map[string]apitest.Client{"/api/v1/cases/join": r.Client, "/api/v1/cases/claim": r.Midwife("mia").Client} {
		for range 10 {
			client.Post(path, object{"join_code": "WRONG1"}).Want(404)
		}
		client.Post(path, object{"join_code": w.Code}).Want(429)
	}
	r.Midwife("bea").Post("/api/v1/cases/claim", object{"join_code": w.Code}).Want(200)
}

func TestACaseTokenReachesItsOwnCaseAndNothingElse(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w, other := r.WomanOf(mia), r.WomanOf(mia)
	alert := sync(w.Client, r.bleeding(w, 0)).Str("raised_alerts.0.event_id")
	shared := map[string]bool{"GET /api/v1/cases/{id}": true, "POST /api/v1/events/sync": true, "POST /api/v1/cases/{id}/rotate-join-code": true}
	for _, part := range []string{"status", "events", "stream", "alerts"} {
		shared["GET /api/v1/cases/{id}/"+part] = true
	}
	for path, item := range apitest.Document().Paths.Map() {
		for method, operation := range item.Operations() {
			at := func(id string) string {
				return apitest.PathParameter.ReplaceAllString(strings.Replace(path, "{id}", id, 1), alert)
			}
			switch {
			case operation.Security != nil || path == "/api/v1/events/sync":
			case shared[method+" "+path]:
				w.Do(method, at(other.CaseID), nil).Want(404)
			case strings.HasPrefix(path, "/api/v1/"):
				w.Do(method, at(w.CaseID), nil).Want(403)
			default:
				w.Do(method, at("1"), nil).Want(401)
			}
		}
	}
	answer := object{"alert_event_id": alert}
	sync(w.Client, r.bleeding(other, 0), r.event(w, "alert_ack", 0, answer), r.event(w, "alert_resolve", 0, answer)).
		Has(`{"rejected.#.reason":["case_scope_violation","forbidden_type","forbidden_type"]}`)
	for _, outsider := range []apirig.Person{r.Patient("ann"), r.Person("admin", accounts.RoleAdmin)} {
		outsider.Get(w.Path).Want(403)
	}
	sync(r.Midwife("bea").Client, r.bleeding(w, 0)).Has(`{"rejected.#.reason":["case_scope_violation"],"new_events":[]}`)
}

func TestTheWomanNeverSeesNotesLabelsOrMidwives(t *testing.T) {
	r := newCaseRig(t)
	mia, bea := r.Midwife("mia"), r.Midwife("bea")
	w := r.WomanOf(mia)
	mia.Patch(w.Path, object{"label": "a private label", "backup_midwife_id": bea.ID}).Want(200).Has(`{"label":"a private label","backup_midwife_id":%q}`, bea.ID)
	alert := sync(mia.Client, r.event(w, "note", 0, object{"text": "a private note"}), r.bleeding(w, 0)).Str("raised_alerts.0.event_id")
	_, _, err := r.DB.Messages.AdvanceEscalation(t.Context(), alert, nil)
	require.NoError(t, err)
	mia.Post(w.Path+"/alerts/"+alert+"/ack", nil).Want(200)
	mia.Post(w.Path+"/transfer", object{"midwife_id": bea.ID}).Want(200)
	for _, seen := range []apitest.Response{sync(w.Client), w.Get(w.Path), w.Get(w.Path + "/events"), w.Get(w.Path + "/alerts")} {
		require.NotRegexp(t, "private|"+mia.ID+"|"+bea.ID, seen.Want(200).Body)
	}
	sync(w.Client).Has(`{"new_events.#.type":["case_claimed","labor_event","alert_triggered","escalation_step","alert_ack","case_transferred"]}`)
}

func TestATransferMovesTheWholeCase(t *testing.T) {
	r := newCaseRig(t)
	mia, bea := r.Midwife("mia"), r.Midwife("bea")
	w := r.WomanOf(mia)
	sync(w.Client, r.contractions(w, 1, time.Hour)...)
	r.WomanOf(bea)
	cursor := sync(bea.Client).Str("server_cursor")

	mia.Post(w.Path+"/transfer", object{"midwife_id": r.Patient("ann").ID}).Want(400).Has(`{"validation.0.instancePath":"/midwife_id"}`)
	mia.Patch(w.Path, object{"backup_midwife_id": mia.ID}).Want(400)
	mia.Patch(w.Path, object{"backup_midwife_id": bea.Email}).Want(200)
	mia.Patch(w.Path, `{"backup_midwife_id":null}`).Want(200).Has(`{"backup_midwife_id":null}`)
	mia.Post(w.Path+"/transfer", object{"email": "Bea@example.com"}).Want(200).Has(`{"midwife_id":%q}`, bea.ID)
	mia.Get(w.Path).Want(404)
	sync(mia.Client).Has(`{"new_events":[]}`)
	bea.Post("/api/v1/events/sync", object{"cursor": cursor}).Want(200).
		Has(`{"new_events.#.type":["case_claimed","contraction_start","contraction_end","case_updated","case_updated","case_transferred"]}`)
}

func TestAClosedCaseStillTakesWhatHappenedBefore(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	sent := r.event(w, "set_labor_active", 0, object{"active": true})
	sync(mia.Client, sent)
	mia.Post(w.Path+"/close", nil).Want(200).Has(`{"status":"closed","labor_active":false}`)
	mia.Post(w.Path+"/close", nil).Want(200)
	mia.Post(w.Path+"/rotate-join-code", nil).Want(409)
	mia.Get("/api/v1/cases").Want(200).Has(`{"cases":[]}`)
	mia.Get("/api/v1/cases?status=closed&view=full").Want(200).Has(`{"cases.#.closed_at":["2026-05-23T12:00:00Z"]}`)

	r.Clock.Add(time.Hour)
	sync(mia.Client, sent).Has(`{"rejected":[]}`)
	late := sync(w.Client, r.bleeding(w, 61*time.Minute), r.bleeding(w, 59*time.Minute)).Has(`{"accepted_event_ids.#":1,"rejected.#.reason":["case_closed"]}`)
	_, _, err := r.DB.Messages.AdvanceEscalation(t.Context(), late.Str("raised_alerts.0.event_id"), nil)
	require.NoError(t, err)
	mia.Get("/api/notifications").Want(200).Has(`{"data.#.kind":["alert"]}`)

	r.Clock.Add(30*24*time.Hour - time.Hour)
	w.Get(w.Path + "/status").Want(200)
	r.Clock.Add(time.Second)
	w.Get(w.Path + "/status").Want(401).Has(`{"code":"TOKEN_EXPIRED"}`)
}

func TestListsPageNewestFirst(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	var want []string
	for range 5 {
		w := r.WomanOf(mia)
		sync(w.Client, r.bleeding(w, 0))
		want = append([]string{w.CaseID}, want...)
	}
	for _, list := range []string{"cases", "alerts"} {
		var got []string
		for cursor, more := "", true; more; {
			page := mia.Get("/api/v1/" + list + "?limit=2&cursor=" + cursor).Want(200)
			got = append(got, rest.Map(page.Get(list+".#.case_id").Array(), gjsonText)...)
			cursor = page.Get("next_cursor").Str
			more = cursor != ""
		}
		require.Equal(t, want, got)
		for _, bad := range []string{"limit=0", "limit=201", "cursor=2026-05-23T12:00:00Z", "status=open"} {
			mia.Get("/api/v1/" + list + "?" + bad).Want(400)
		}
	}
	mia.Get("/api/v1/midwives").Want(200).Has(`{"midwives.#.name":["mia"]}`)
}
