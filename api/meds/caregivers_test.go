package meds_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
)

func TestNothingIsSharedUntilBothHaveAgreed(t *testing.T) {
	r := apirig.New(t)
	ann, bob, eve := r.Patient("ann"), r.Patient("bob"), r.Patient("eve")
	ann.AddMedication("Warfarin", "08:00")
	ann.Post("/api/users/me/caregivers", object{"email": ann.Email}).Want(400)
	ann.Post("/api/users/me/caregivers", object{"email": "nobody@example.com"}).Want(201).Has(`{"name":null,"status":"invited"}`)
	id := ann.Post("/api/users/me/caregivers", object{"email": "BOB@example.com"}).Want(201).Has(`{"name":null,"status":"invited"}`).Str("id")
	ann.Post("/api/users/me/caregivers", object{"email": bob.Email}).Want(409)
	mine, theirs := "/api/users/me/caregivers/"+id, "/api/caring/"+id

	ann.Post(mine+"/confirm", nil).Want(409)
	eve.Post(theirs+"/accept", nil).Want(404)
	ann.Post(theirs+"/accept", nil).Want(404)
	bob.Get("/api/caring").Want(200).Has(`{"data.#.[name,status]":[["ann","invited"]]}`)
	bob.Post(theirs+"/accept", nil).Want(200)
	bob.Post(mine+"/confirm", nil).Want(404)
	bob.Get(theirs + "/doses").Want(404)
	r.Advance(ann, "2026-05-23T09:00:00-05:00")
	require.Empty(t, r.DB.Column("SELECT id FROM escalations"))

	ann.Get("/api/users/me/caregivers").Want(200).Has(`{"data.1.[name,status]":["bob","accepted"]}`)
	ann.Post(mine+"/confirm", object{"name": "Robert"}).Want(400)
	ann.Post(mine+"/confirm", object{"name": "Bob"}).Want(200)
	bob.Get(theirs + "/doses").Want(200).Has(`{"doses.#.name":["Warfarin"]}`)
	bob.Post(ann.DosePath("0")+"/take", nil).Want(404)
	eve.Get(theirs + "/doses").Want(404)
	eve.Delete(theirs).Want(404)
}

func TestARemovedCaregiverSeesNothingAndHearsNothingMore(t *testing.T) {
	s := apirig.NewSlack(t)
	pat := s.Patient("pat")
	id := pat.Care(s.Ann)
	pat.AddMedication("Warfarin", "08:00", "12:00")
	escalateAt := func(clock string) {
		s.MessagesAt(clock)
		for _, escalation := range s.DB.Column("SELECT id FROM escalations") {
			s.AdvanceEscalation(escalation)
		}
	}
	escalateAt("09:00")
	missed := s.Slack.Await("UANN", "pat missed a dose\nWarfarin (08:00), Sat 23 May, 8:00 AM", 0)
	s.Slack.Press("UANN", missed, "Acknowledge")
	before := s.MessagesAt("09:01")
	require.Contains(t, before[1].Text, "seen to")

	pat.Delete("/api/users/me/caregivers/" + id).Want(204)
	pat.Post(pat.DosePath("0")+"/take", nil).Want(200)
	escalateAt("13:00")
	require.Equal(t, before, s.MessagesAt("13:01"))
	s.Ann.Get("/api/caring/" + id + "/doses").Want(404)
	s.Ann.Post("/api/caring/"+id+"/doses/1/ack", nil).Want(404)
	s.Ann.Get("/api/caring").Want(200).Has(`{"data":[]}`)
	require.NotContains(t, s.Ann.Get("/api/notifications").Body, "Warfarin")
}

func TestAMissReportedByABotReachesCaregivers(t *testing.T) {
	r, ann, fire := botRig(t)
	bob := r.Patient("bob")
	id := ann.Care(bob)
	dose := ann.Post(kade+"fire", fire).Want(201).Str("dose_id")
	bob.Post("/api/caring/"+id+"/doses/"+dose+"/ack", nil).Want(409)
	ann.Post(kade+"missed", outcome).Want(201)
	require.Len(t, r.DB.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL"), 1)
	bob.Post("/api/caring/"+id+"/doses/"+dose+"/ack", nil).Want(200).Has(`{"status":"missed"}`)
	require.Empty(t, r.DB.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL"))
}

func TestUndoingTheAnswerToAMissResumesItsEscalation(t *testing.T) {
	r, ann, fire := botRig(t)
	ann.Care(r.Patient("bob"))
	dose := "/api/doses/" + ann.Post(kade+"fire", fire).Want(201).Str("dose_id")
	r.Advance(ann, "2026-05-23T09:00:00-05:00")
	for _, answer := range []string{"/take", "/undo"} {
		ann.Post(dose+answer, nil).Want(200)
		running := r.DB.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL AND NOT stopped")
		require.Equal(t, answer == "/undo", len(running) == 1, answer)
	}
}
