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
	opened, err := d.store.Domains.Cases.OpenCase(ctx, nil, cases.CaseInput{})
	if err != nil {
		return err
	}
	in := cases.CaseInput{Label: new("Grace, first baby"), BackupMidwifeID: input.Clearable{Given: true, Value: noor.ID}}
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
	return nil
}
