package e2e

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestEverythingResumesWhenTemporalsStoreIsLost(t *testing.T) {
	s := newSite(t)
	s.env["TEND_ESCALATION_STEP"] = "1h"
	tend := s.start("serve")
	ann, mia := s.parent("ann"), s.person("mia", "midwife")
	soccer, w := s.team(ann, "Emma", game(1, 0)), s.womanOf(mia, object{"label": "Grace"})
	event := ann.Get("/api/events").Str("data.0.id")
	ann.Patch("/api/events/"+event+"/assign", object{"assigned_to_user_id": ann.id}).Want(200)
	invitation := ann.Post(soccer.path+"/invitations", object{"invitations": []object{{"email": "gran@example.com"}}}).Want(201).Str("invitations.0.id")
	alert, later, fired := w.bleed(), ann.addDose("Iron", 2*time.Hour), ann.addDose("Warfarin", soon)
	for member, text := range map[string]string{ann.member: "Time for your", mia.member: "URGENT"} {
		s.slack.Await(member, text, patience)
	}
	tend.kill()
	require.NoError(t, os.Remove(filepath.Join(s.env["TEND_DATA"], "temporal.db")))

	s.start("serve")
	for _, id := range []string{"medication/1", "dose/" + later.id, "dose/" + fired.id, "case/" + w.caseID, "alert/" + alert, "calendar/" + soccer.id, "event/" + event, "invitation/" + invitation} {
		s.awaitTimer(id)
	}
	s.slack.Await(ann.member, "is still waiting", 2*patience)
	require.JSONEq(t, `["drive_assigned","dose_reminder","dose_follow_up"]`, ann.kinds())
	require.Len(t, s.slack.Messages(ann.member), 3)
	require.Len(t, s.slack.Messages(mia.member), 1)
}
