package e2e

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/workflowservice/v1"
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

func TestAWorkflowThatEndsInAnyWayIsStartedAgain(t *testing.T) {
	s := newSite(t)
	s.env["TEND_ESCALATION_STEP"] = "1h"
	s.start("serve")
	ann, mia := s.parent("ann"), s.person("mia", "midwife")
	soccer, w := s.team(ann, "Emma", game(1, 0)), s.womanOf(mia, object{"label": "Grace"})
	event := ann.Get("/api/events").Str("data.0.id")
	ann.Patch("/api/events/"+event+"/assign", object{"assigned_to_user_id": ann.id}).Want(200)
	iron, zinc, idle := ann.addDose("Iron", 2*time.Hour), ann.addDose("Zinc", 3*time.Hour), ann.addDose("Idle", 4*time.Hour)
	erase := func(ctx context.Context, id, runID string) error {
		_, err := s.temporal().WorkflowService().DeleteWorkflowExecution(ctx, &workflowservice.DeleteWorkflowExecutionRequest{
			Namespace: "default", WorkflowExecution: &common.WorkflowExecution{WorkflowId: id, RunId: runID},
		})
		return err
	}
	endings := map[string]func(context.Context, string, string) error{
		"medication/1": s.terminate, "dose/" + iron.id: s.temporal().CancelWorkflow, "medication/2": erase, "dose/" + zinc.id: erase,
		"case/" + w.caseID: s.temporal().CancelWorkflow, "alert/" + w.bleed(): s.terminate,
		"calendar/" + soccer.id: s.temporal().CancelWorkflow, "event/" + event: s.terminate, "housekeeping/main": s.terminate,
	}
	ended := map[string]string{}
	for id := range endings {
		s.awaitTimer(id)
	}
	s.awaitTimer("dose/" + idle.id)
	untouched := actions(s.events("medication/3", ""))["signal"]
	for id, end := range endings {
		ended[id] = s.awaitRunning(id)
		require.NoError(t, end(t.Context(), id, ended[id]))
	}
	for id, run := range ended {
		s.awaitRunning(id, run)
	}
	require.Equal(t, untouched, actions(s.events("medication/3", ""))["signal"], "an idle workflow is left asleep")
	require.Zero(t, actions(s.events("dose/"+idle.id, ""))["signal"])
	require.Regexp(t, `tend_workflows_restarted_total{topic="medication"} 2`, s.Get("/metrics").Want(200).Body)
	require.Len(t, s.slack.Messages(mia.member), 1)
	require.JSONEq(t, `["drive_assigned"]`, ann.kinds())
}
