package main

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"tend/internal/input"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/cases"
	"tend/models/messages"
)

func (d *demo) laborStory(ctx context.Context) error {
	mia, err := d.person(ctx, "Mia", accounts.RoleMidwife)
	if err != nil {
		return err
	}
	noor, err := d.person(ctx, "Noor", accounts.RoleMidwife)
	if err != nil {
		return err
	}
	published := cases.ProfileInput{PublicName: input.Clearable{Given: true, Value: "Mia"}, Phone: input.Clearable{Given: true, Value: "+1 312 555 0142"}}
	if _, err := d.store.Domains.Cases.UpdateProfile(ctx, mia, published); err != nil {
		return err
	}
	opened, err := d.store.Domains.Cases.OpenCase(ctx, nil, cases.CaseInput{})
	if err != nil {
		return err
	}
	in := cases.CaseInput{Label: new("Grace, first baby"), BackupMidwifeID: input.Clearable{Given: true, Value: noor.ID}}
	in.DueDate = input.Clearable{Given: true, Value: time.Now().AddDate(0, 0, 5).Format(time.DateOnly)}
	if _, err := d.store.Domains.Cases.ClaimCase(ctx, mia, opened.Code, in); err != nil {
		return err
	}
	d.say("Grace starts a case. Mia claims it with the code %s, and names Noor as her backup.\n%s", opened.Code, d.workflowLink(cases.TopicCase, opened.ID))

	var queue []json.RawMessage
	for ago := 62 * time.Minute; ago > 0; ago -= 3 * time.Minute {
		queue = append(queue, fmt.Appendf(nil, `{"event_id":%q,"type":"contraction_end","ts":%q,"payload":{"duration_s":62}}`,
			uuid.NewString(), time.Now().Add(-ago).UTC().Format(time.RFC3339)))
	}
	synced, err := d.store.Domains.Cases.SyncEvents(ctx, cases.Actor{CaseID: opened.ID}, queue)
	if err != nil {
		return err
	}
	alert, payload := synced.Alerts[0], labor.AlertPayload{}
	if err := json.Unmarshal([]byte(alert.Payload), &payload); err != nil {
		return err
	}
	d.say("Her phone comes back online with an hour of contractions, and is told:\n│ %s\nMia does not answer. An escalation step is %s here, in place of 5 minutes.\n%s",
		payload.Explain.Summary, d.store.EscalationStep, d.workflowLink(messages.TopicAlert, alert.EventID))
	if err := d.awaitMessage(ctx, noor, cases.KindAlert); err != nil {
		return err
	}
	if _, err := d.store.Domains.Cases.AnswerAlert(ctx, noor, opened.ID, alert.EventID, labor.AlertAck); err != nil {
		return err
	}
	d.say("Noor acknowledges, and the paging stops.")
	return d.coverStory(ctx, mia, noor, opened.ID, alert.EventID)
}

// coverStory goes on from an urgent alert that is acknowledged and unresolved.
func (d *demo) coverStory(ctx context.Context, mia, noor *accounts.User, caseID, alertID string) error {
	store := d.store.Domains.Cases
	cover, err := store.AddCover(ctx, mia, cases.CoverInput{MidwifeID: noor.ID, Until: time.Now().Add(8 * time.Hour).Format(time.RFC3339)})
	if err != nil {
		return err
	}
	d.say("Mia hands her paging to Noor for the night. The alert is unresolved, so it pages afresh.")
	if err := d.awaitMessage(ctx, noor, cases.KindAlert); err != nil {
		return err
	}
	if _, err := store.AnswerAlert(ctx, noor, caseID, alertID, labor.AlertResolve); err != nil {
		return err
	}
	if err := store.EndCover(ctx, mia, cover.ID); err != nil {
		return err
	}
	now := time.Now().UTC().Format(time.RFC3339)
	synced, err := store.SyncEvents(ctx, cases.Actor{CaseID: caseID}, []json.RawMessage{
		fmt.Appendf(nil, `{"event_id":%q,"type":"set_phone","ts":%q,"payload":{"phone":"+1 312 555 0188"}}`, uuid.NewString(), now),
		fmt.Appendf(nil, `{"event_id":%q,"type":"labor_event","ts":%q,"payload":{"kind":"other","severity":"high","note":"Something feels wrong"}}`, uuid.NewString(), now),
	})
	if err != nil {
		return err
	}
	d.say("Noor resolves it, and Mia takes her paging back. Grace reports something that no list names.")
	if err := d.awaitMessage(ctx, mia, cases.KindAlert); err != nil {
		return err
	}
	if _, err := store.AnswerAlert(ctx, mia, caseID, synced.Alerts[0].EventID, labor.AlertAck); err != nil {
		return err
	}
	d.say("Mia acknowledges, phones her, and prints a handover for the hospital.\n%s/cases/%s/handover", d.apiURL, caseID)
	return nil
}
