package meds_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
)

func TestAnEditNeverAsksForMoreThanTheDaysTotal(t *testing.T) {
	reminder := func(time string, more object) object { return apirig.With(object{"label": time, "time": time}, more) }
	half, third := object{"share": 0.5}, object{"share": "1/3"}
	saturday, sunday := object{"weekdays": []string{"sat"}}, object{"weekdays": []string{"sun"}}
	for name, c := range map[string]struct {
		pattern       float64
		before, after []object
		want          string // today's amounts, the one taken at 08:00 first
	}{
		"today goes to another reminder": {15, []object{reminder("08:00", saturday), reminder("10:00", sunday)}, []object{reminder("08:00", sunday), reminder("10:00", saturday)}, "[15]"},
		"the same with no pattern":       {0, []object{reminder("08:00", saturday), reminder("10:00", sunday)}, []object{reminder("08:00", sunday), reminder("10:00", saturday)}, "[5]"},
		"shares are merged":              {20, []object{reminder("08:00", half), reminder("20:00", half)}, []object{reminder("20:00", nil)}, "[10,10]"},
		"the total is split":             {20, []object{reminder("08:00", nil)}, []object{reminder("08:00", half), reminder("20:00", half)}, "[20]"},
		"halves become thirds": {12, []object{reminder("08:00", half), reminder("20:00", half)},
			[]object{reminder("08:00", third), reminder("14:00", third), reminder("20:00", third)}, "[6,4,2]"},
		"thirds stay thirds": {0.2, []object{reminder("08:00", third), reminder("14:00", third), reminder("20:00", third)},
			[]object{reminder("08:00", third), reminder("15:00", third), reminder("20:00", third)}, "[0.0667,0.0667,0.0667]"},
		"a plain reminder is added":   {0, []object{reminder("08:00", nil)}, []object{reminder("08:00", nil), reminder("20:00", nil)}, "[5,5]"},
		"a plain reminder is removed": {0, []object{reminder("08:00", nil), reminder("20:00", nil)}, []object{reminder("20:00", nil)}, "[5,5]"},
	} {
		t.Run(name, func(t *testing.T) {
			r := apirig.New(t)
			ann := r.Patient("ann")
			m := apirig.Medicine{Person: ann, Path: ann.Post("/api/medications", object{"name": "Warfarin", "dose": 5, "unit": "mg", "reminders": c.before}).Want(201).Header.Get("Location")}
			if c.pattern > 0 {
				m.AddPattern("2026-05-20", c.pattern)
			}
			r.Advance(ann, "2026-05-23T08:00:00-05:00")
			m.Post(m.DosePath("0")+"/take", nil).Want(200)
			m.Patch(m.Path, object{"reminders": c.after}).Want(200)
			m.Get("/api/doses").Is("doses.#.amount", "%s", c.want)
			require.LessOrEqual(t, m.Get(kade+"today").Get("doses.#").Int(), m.Get("/api/doses").Get("doses.#").Int(), "a bot is told of no other dose")
			require.NotZero(t, m.Get("/api/doses?from=2026-05-24").Get("doses.#").Int(), "tomorrow is untouched")
		})
	}
}

func TestNoRunOfEditsAsksForMoreThanTheDaysTotal(t *testing.T) {
	r, random := apirig.New(t), rand.New(rand.NewPCG(4, 4))
	m := r.Medicine("Prednisone", "08:00")
	m.AddPattern("2026-05-20", 20)
	for range 150 {
		var reminders []object
		n := random.IntN(4)
		for _, hour := range random.Perm(24)[:n] {
			reminders = append(reminders, object{"label": fmt.Sprint(random.IntN(5)), "time": fmt.Sprint(hour, ":00"), "share": fmt.Sprint("1/", n), "followUpMinutes": 240})
		}
		m.Patch(m.Path, object{"reminders": append([]object{}, reminders...)}).Want(200)
		r.Advance(m.Person, r.Clock.Now().Add(time.Duration(1+random.IntN(5))*time.Hour).Format(time.RFC3339))
	}
	asked := map[string]float64{}
	for _, dose := range m.Get("/api/doses?from=2026-05-23&to=2026-06-30").Want(200).Get("doses").Array() {
		asked[dose.Get("date").Str] += dose.Get("amount").Float()
	}
	require.Greater(t, len(asked), 15)
	for day, total := range asked {
		require.Less(t, total, 20.001, day)
	}
}

func TestAReminderRemovedAndAddedAgainDoesNotFireTwice(t *testing.T) {
	r := apirig.New(t)
	m := r.Medicine("Warfarin", "08:00")
	r.Advance(m.Person, "2026-05-23T08:00:00-05:00")
	m.Post(m.DosePath("0")+"/take", nil).Want(200)
	m.Patch(m.Path, object{"reminders": []object{}}).Want(200)
	m.Patch(m.Path, object{"reminders": []object{{"label": "evening", "time": "20:00"}}}).Want(200)
	m.Get("/api/doses?to=2026-05-24").Is("doses.#.[date,status]", `[["2026-05-23","taken"],["2026-05-24","scheduled"]]`)
}

func TestABotIsNotToldOfADoseTooSoonAfterTheLast(t *testing.T) {
	r := apirig.New(t)
	m := r.Medicine("Warfarin", "23:00")
	r.Advance(m.Person, "2026-05-23T23:00:00-05:00")
	r.At("2026-05-24T00:05:00-05:00")
	m.Patch(m.Path, object{"reminders": []object{{"label": "23:00", "time": "01:00"}}}).Want(200)
	m.Get(kade + "today").Want(200).Has(`{"doses":[]}`)
}

func TestCrossingTheDateLineEastwardDoublesNoDose(t *testing.T) {
	r := apirig.New(t)
	ann := r.Patient("ann")
	ann.Patch("/api/users/me", object{"tz": "Pacific/Kiritimati"}).Want(200)
	ann.AddMedication("Warfarin", "08:00")
	r.Advance(ann, "2026-05-24T08:00:00+14:00")
	ann.Patch("/api/users/me", object{"tz": "Pacific/Pago_Pago"}).Want(200)
	ann.Get("/api/doses?from=2026-05-23&to=2026-05-24").Is("doses.#.status", `["reminded"]`)
}

func TestAHeldDayGetsNoMissFromAnUndoOrABot(t *testing.T) {
	r, ann, fire := botRig(t)
	dose := ann.DosePath("0")
	ann.Post(dose+"/skip", nil).Want(200)
	ann.Post("/api/medications/1/holds", object{"startDate": "2026-05-23", "endDate": "2026-05-30"}).Want(201)
	r.At("2026-05-23T10:00:00-05:00")
	ann.Post(dose+"/undo", nil).Want(200).Has(`{"status":"cancelled"}`)
	r.At("2026-05-28T08:00:00-05:00")
	ann.Post(kade+"fire", apirig.With(fire, object{"scheduled_for": "2026-05-28T08:00:00-05:00"})).Want(201)
	r.Advance(ann, "2026-05-28T10:00:00-05:00")
	ann.RequireTally("[]")
}

func TestSwitchingToOnesOwnBotEndsTendsFollowUp(t *testing.T) {
	r := apirig.New(t)
	m := r.Medicine("Warfarin", "08:00")
	r.Advance(m.Person, "2026-05-23T08:00:00-05:00")
	m.Patch("/api/users/me", object{"reminders": "external"}).Want(200)
	r.Advance(m.Person, "2026-05-23T08:30:00-05:00")
	r.Advance(m.Person, "2026-05-23T09:00:00-05:00")
	m.Get("/api/notifications").Is("data.#.kind", `["dose_reminder"]`)
	m.RequireTally("[[1,0,0,1,0]]")
}

func TestAnAckThatOvertakesItsFireKeepsItsTime(t *testing.T) {
	r, ann, fire := botRig(t)
	r.At("2026-05-23T08:50:00-05:00")
	ann.Post(kade+"ack", apirig.With(outcome, object{"ack_external_id": "1779541320.000100"})).Want(200) // 08:02
	ann.Post(kade+"fire", fire).Want(201)
	ann.Get(ann.DosePath("0")).Has(`{"status":"taken","minutesLate":2}`)
}
