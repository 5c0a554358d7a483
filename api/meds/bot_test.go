package meds_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
)

const kade = "/api/kade/meds/"

// botRig is a patient whose own bot sends the reminders, at 08:00 on the day of the first dose.
func botRig(t *testing.T) (r *apirig.Rig, ann apirig.Person, fire object) {
	r = apirig.New(t)
	ann = r.Patient("ann")
	ann.Patch("/api/users/me", object{"reminders": "external"}).Want(200)
	id := ann.Post("/api/medications", object{"name": "Adderall", "dose": 10, "unit": "mg", "notes": "with water", "reminders": []object{
		{"label": "11:45am", "time": "11:45 am", "followUpMinutes": 20}, {"label": "morning", "time": "08:00"},
	}}).Want(201).Get("reminders.1.id").Int()
	r.At("2026-05-23T08:00:01-05:00")
	return r, ann, object{"med_id": id, "med_name": "Adderall", "dose_label": "morning", "scheduled_for": "2026-05-23T08:00:00-05:00", "external_id": "fire-1"}
}

var outcome = object{"fire_external_id": "fire-1", "ack_external_id": "ack-1", "skip_external_id": "skip-1", "med_name": "Adderall", "dose_label": "morning"}

func TestTodayIsInThePatientsZone(t *testing.T) {
	r, ann, fire := botRig(t)
	r.At("2026-05-23T23:30:00-05:00")
	ann.Get(kade+"today").Want(200).Has(`{"ok":true,"date":"2026-05-23","tz":"America/Chicago","doses.0.med_id":%d,
		"doses.#.[name,dose_label,scheduled_at,follow_up_minutes,dosage_notes]":[
			["Adderall","morning","2026-05-23T08:00:00-05:00",30,"with water"], ["Adderall","11:45am","2026-05-23T11:45:00-05:00",20,"with water"]]}`, fire["med_id"])
	r.At("2026-11-02T00:01:00-06:00")
	ann.Get(kade + "today").Want(200).Has(`{"doses.0.scheduled_at":"2026-11-02T08:00:00-06:00"}`)
	r.Patient("bob").Get(kade + "today").Want(200).Has(`{"doses":[]}`)
}

func TestFireThenAck(t *testing.T) {
	r, ann, fire := botRig(t)
	fired := ann.Post(kade+"fire", fire).Want(201).Is("@this", `{"ok":true,"log_id":1,"follow_up_at":"2026-05-23T08:30:00-05:00","dose_id":1}`)
	ann.Post(kade+"fire", fire).Want(200).Has(`{"ok":true,"log_id":%s,"deduped":true,"follow_up_at":"2026-05-23T08:30:00-05:00"}`, fired.Str("log_id"))

	r.At("2026-05-23T08:02:59-05:00")
	ann.Post(kade+"ack", apirig.With(outcome, object{"notes": "with coffee"})).Want(201).Has(`{"ok":true,"log_id":2,"ack_minutes_late":2}`)
	r.At("2026-05-23T08:20:00-05:00")
	ann.Post(kade+"ack", outcome).Want(200).Has(`{"log_id":2,"deduped":true,"ack_minutes_late":2}`)
	ann.Post(kade+"ack", apirig.With(outcome, object{"ack_external_id": "ack-2"})).Want(200).Has(`{"log_id":2,"deduped":true,"taken_at":"2026-05-23T08:02:59-05:00"}`)
	ann.Post(kade+"missed", outcome).Want(201)
	ann.Get(ann.DosePath("0")).Want(200).Has(`{"status":"taken","notes":"with coffee"}`)
	ann.Get(kade+"adherence").Want(200).Is("@this", `{"ok":true,"window_start":"2026-05-17","window_end":"2026-05-23","current_streak_days":1,"longest_streak_days":1,"summary":[
		{"med_name":"Adderall","dose_label":"morning","fired":1,"acked":1,"skipped":0,"missed":0,"not_reminded":0,"adherence_rate":1,"avg_ack_minutes_late":2,"current_streak":1,"longest_streak":1}]}`)
}

func TestTheTimeOfAnAck(t *testing.T) {
	r, ann, fire := botRig(t)
	r.At("2026-05-23T08:20:00-05:00")
	slackTS := func(time string) string { return fmt.Sprint(testdb.Time(time).Unix(), ".005678") }
	for i, c := range []struct {
		ack  object
		late int
	}{
		{object{"ack_external_id": slackTS("2026-05-23T08:07:59-05:00")}, 7},
		{object{"ack_external_id": slackTS("2026-05-23T08:08:00-05:00"), "occurred_at": "2026-05-23T13:04:00Z"}, 4},
		{object{"ack_external_id": slackTS("2026-05-23T07:59:00-05:00")}, 20},
		{object{"ack_external_id": slackTS("2026-05-23T08:21:00-05:00")}, 20},
		{object{"occurred_at": "2026-05-23T07:50:00-05:00"}, 0},
	} {
		name := fmt.Sprint("medicine ", i)
		ann.Post(kade+"fire", apirig.With(fire, object{"med_id": nil, "med_name": name, "external_id": name})).Want(201)
		ann.Post(kade+"ack", apirig.With(apirig.With(outcome, c.ack), object{"fire_external_id": name})).Want(201).Has(`{"ack_minutes_late":%d}`, c.late)
	}
}

func TestADoseCountsOnceByItsLastOutcome(t *testing.T) {
	r, ann, fire := botRig(t)
	ann.Post(kade+"fire", fire).Want(201)
	r.Advance(ann, "2026-05-23T09:00:00-05:00")
	ann.RequireTally(`[[1,0,0,1,0]]`)
	ann.Post(kade+"missed", outcome).Want(200).Has(`{"log_id":2,"deduped":true}`)
	ann.Post(kade+"skip", apirig.With(outcome, object{"reason": "stomach off"})).Want(201).Has(`{"ok":true,"log_id":3}`)
	ann.Post(kade+"skip", outcome).Want(200).Has(`{"log_id":3,"deduped":true}`)
	ann.RequireTally(`[[1,0,1,0,0]]`)
	ann.Post(kade+"ack", outcome).Want(201).Has(`{"ack_minutes_late":60}`)
	ann.RequireTally(`[[1,1,0,0,0]]`)
	require.Equal(t, []string{"fire", "missed", "skip", "ack"}, r.DB.Column("SELECT event FROM dose_log ORDER BY id"))
	ann.Get("/api/notifications").Want(200).Has(`{"data":[]}`)
}

func TestADoseTheBotNeverFiredIsNotRemindedUntilItsFireArrives(t *testing.T) {
	r, ann, fire := botRig(t)
	r.Advance(ann, "2026-05-23T09:00:00-05:00")
	ann.RequireTally(`[[0,0,0,1,1]]`)
	ann.Get(kade + "adherence").Want(200).Has(`{"summary.0.adherence_rate":null}`)
	ann.Post(kade+"fire", fire).Want(201)
	ann.RequireTally(`[[1,0,0,1,0]]`)
}

func TestAnAnswerWithNoFireIsLoggedAlone(t *testing.T) {
	_, ann, fire := botRig(t)
	for i, route := range []string{"ack", "skip", "missed"} {
		body := apirig.With(outcome, object{"fire_external_id": route + "'s fire"})
		ann.Post(kade+route, body).Want(200).Has(`{"ok":true,"log_id":%d,"linked_fire":false}`, i+1)
		ann.Post(kade+route, body).Want(200).Has(`{"log_id":%d,"deduped":true}`, i+1)
	}
	ann.RequireTally(`[[0,1,1,1,0]]`)
	ann.Post(kade+"fire", apirig.With(fire, object{"external_id": "ack's fire"})).Want(201)
	ann.Get(kade + "adherence").Want(200).Has(`{"summary.0.[fired,acked,adherence_rate]":[1,1,1]}`)
}

func TestAdherenceOverAWeek(t *testing.T) {
	r, ann, fire := botRig(t)
	for day, late := range map[int]int{16: 1, 17: 1, 18: 2, 19: 3, 20: 4, 21: 7, 22: 8, 23: -1} {
		id := fmt.Sprint(day)
		r.At("2026-05-23T23:59:00-05:00")
		ann.Post(kade+"fire", apirig.With(fire, object{"external_id": id, "scheduled_for": "2026-05-" + id + "T22:00:00-05:00"})).Want(201)
		if late < 0 {
			ann.Post(kade+"missed", apirig.With(outcome, object{"fire_external_id": id})).Want(201).Has(`{"ok":true}`)
			continue
		}
		ann.Post(kade+"ack", apirig.With(outcome, object{"fire_external_id": id, "ack_external_id": id, "occurred_at": fmt.Sprintf("2026-05-%sT22:0%d:00-05:00", id, late)})).Want(201)
	}
	ann.Get(kade + "adherence?days=7").Want(200).Has(`{"summary.#.[fired,acked,missed,adherence_rate,avg_ack_minutes_late]":[[7,6,1,0.857,4.2]],"current_streak_days":0,"longest_streak_days":6}`)
	ann.Get(kade + "adherence?days=90").Want(200).Has(`{"summary.0.fired":8}`)
	for _, days := range []string{"0", "91", "-1", "week", "1.5"} {
		ann.Get(kade + "adherence?days=" + days).Want(400).Has(`{"ok":false,"field":"days"}`)
	}
}

func TestABadReportNamesItsField(t *testing.T) {
	r, ann, fire := botRig(t)
	for route, fields := range map[string][]string{
		"fire":   {"med_name", "dose_label", "scheduled_for", "external_id"},
		"ack":    {"med_name", "dose_label", "fire_external_id", "ack_external_id"},
		"skip":   {"med_name", "dose_label", "fire_external_id", "skip_external_id"},
		"missed": {"med_name", "dose_label", "fire_external_id"},
	} {
		for _, field := range fields {
			ann.Post(kade+route, apirig.With(apirig.With(fire, outcome), object{field: nil})).Want(400).Is("@this", `{"ok":false,"error":"%s is required","field":%[1]q}`, field)
		}
	}
	for field, bad := range (object{"scheduled_for": "2026-05-23T08:00:00", "med_id": "three", "external_id": 1716470400.001234, "occurred_at": "2027-01-01T00:00:00Z", "notes": "a\x00b"}) {
		ann.Post(kade+"fire", apirig.With(fire, object{field: bad})).Want(400).Has(`{"field":%q}`, field)
	}
	ann.Post(kade+"fire", `{"med_name":`).Want(400).Has(`{"field":"body"}`)
	ann.Post(kade+"fire", `[]`).Want(400).Has(`{"error":"body must be an object"}`)
	require.Empty(t, r.DB.Column("SELECT id FROM dose_log"))
}

func TestFiftyIdenticalPostsMakeOneLogRow(t *testing.T) {
	r, ann, fire := botRig(t)
	for i, route := range []string{"fire", "missed", "skip", "ack"} {
		answers := apitest.Together(50, func(int) apitest.Response { return ann.Post(kade+route, apirig.With(fire, outcome)) })
		require.Equal(t, map[int]int{201: 1, 200: 49}, apitest.Statuses(answers), route)
		for _, answer := range answers {
			answer.Has(`{"log_id":%d}`, i+1)
		}
	}
	require.Equal(t, []string{"fire", "missed", "skip", "ack"}, r.DB.Column("SELECT event FROM dose_log ORDER BY id"))
}

func TestKeysAndRemindersBelongToOnePatient(t *testing.T) {
	r, ann, fire := botRig(t)
	bob := r.Patient("bob")
	fire = apirig.With(fire, object{"med_id": 1, "dose_label": "11:45am"})
	ann.Post(kade+"fire", fire).Want(201).Has(`{"follow_up_at":"2026-05-23T08:20:00-05:00"}`)
	bob.Post(kade+"ack", outcome).Want(200).Has(`{"linked_fire":false}`)
	bob.Post(kade+"fire", fire).Want(201).Has(`{"follow_up_at":"2026-05-23T08:30:00-05:00"}`)
	ann.Post(kade+"fire", apirig.With(fire, object{"channel": "sms"})).Want(201)
	ann.RequireTally(`[[1,0,0,0,0]]`)
}
