package api_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// care returns the ID under which a caregiver has been invited, has accepted and has been confirmed.
func (p person) care(caregiver person) string {
	id := p.Post("/api/users/me/caregivers", object{"email": caregiver.Email}).Want(201).Str("id")
	caregiver.Post("/api/caring/"+id+"/accept", nil).Want(200)
	p.Post("/api/users/me/caregivers/"+id+"/confirm", nil).Want(200)
	return id
}

func TestNothingIsSharedUntilBothHaveAgreed(t *testing.T) {
	r := newRig(t)
	ann, bob, eve := r.patient("ann"), r.patient("bob"), r.patient("eve")
	ann.addMedication("Warfarin", "08:00")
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
	r.advance(ann, "2026-05-23T09:00:00-05:00")
	require.Empty(t, r.db.Column("SELECT id FROM escalations"))

	ann.Get("/api/users/me/caregivers").Want(200).Has(`{"data.1.[name,status]":["bob","accepted"]}`)
	ann.Post(mine+"/confirm", object{"name": "Robert"}).Want(400)
	ann.Post(mine+"/confirm", object{"name": "Bob"}).Want(200)
	bob.Get(theirs + "/doses").Want(200).Has(`{"doses.#.name":["Warfarin"]}`)
	bob.Post(ann.dosePath("0")+"/take", nil).Want(404)
	eve.Get(theirs + "/doses").Want(404)
	eve.Delete(theirs).Want(404)
}

func TestARemovedCaregiverSeesNothingAndHearsNothingMore(t *testing.T) {
	s := newSlackRig(t)
	pat := s.patient("pat")
	id := pat.care(s.ann)
	pat.addMedication("Warfarin", "08:00", "12:00")
	page := func(clock string) {
		s.messagesAt(clock)
		for _, escalation := range s.db.Column("SELECT id FROM escalations") {
			_, err := s.acts.AdvanceEscalation(t.Context(), escalation)
			require.NoError(t, err)
		}
	}
	page("09:00")
	missed := s.slack.Await("UANN", "pat missed a dose\nWarfarin (08:00), Sat 23 May, 8:00 AM", 0)
	s.slack.Press("UANN", missed, "Acknowledge")
	before := s.messagesAt("09:01")
	require.Contains(t, before[1].Text, "seen to")

	pat.Delete("/api/users/me/caregivers/" + id).Want(204)
	pat.Post(pat.dosePath("0")+"/take", nil).Want(200)
	page("13:00")
	require.Equal(t, before, s.messagesAt("13:01"))
	s.ann.Get("/api/caring/" + id + "/doses").Want(404)
	s.ann.Post("/api/caring/"+id+"/doses/1/ack", nil).Want(404)
	s.ann.Get("/api/caring").Want(200).Has(`{"data":[]}`)
	require.NotContains(t, s.ann.Get("/api/notifications").Body, "Warfarin")
}

func TestAMissReportedByABotReachesCaregivers(t *testing.T) {
	r, ann, fire := botRig(t)
	bob := r.patient("bob")
	id := ann.care(bob)
	dose := ann.Post(kade+"fire", fire).Want(201).Str("dose_id")
	bob.Post("/api/caring/"+id+"/doses/"+dose+"/ack", nil).Want(409)
	ann.Post(kade+"missed", outcome).Want(201)
	require.Len(t, r.db.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL"), 1)
	bob.Post("/api/caring/"+id+"/doses/"+dose+"/ack", nil).Want(200).Has(`{"status":"missed"}`)
	require.Empty(t, r.db.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL"))
}

func TestUndoingTheAnswerToAMissResumesItsEscalation(t *testing.T) {
	r, ann, fire := botRig(t)
	ann.care(r.patient("bob"))
	dose := "/api/doses/" + ann.Post(kade+"fire", fire).Want(201).Str("dose_id")
	r.advance(ann, "2026-05-23T09:00:00-05:00")
	for _, answer := range []string{"/take", "/undo"} {
		ann.Post(dose+answer, nil).Want(200)
		running := r.db.Column("SELECT id FROM escalations WHERE next_at IS NOT NULL AND NOT stopped")
		require.Equal(t, answer == "/undo", len(running) == 1, answer)
	}
}
