package cases

import (
	"context"

	"tend/internal/escalate"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// TopicCase is that of a case's workflow.
const TopicCase db.Topic = "case"

// The signals of a case's workflow, which its escalations get too.
const (
	SignalClaimed     db.Signal = "claimed"
	SignalTransferred db.Signal = "transferred"
	SignalClosed      db.Signal = "closed"
)

// SignalCoverChanged tells an escalation that someone else is on call.
const SignalCoverChanged db.Signal = "cover_changed"

// KindAlert is a page to a midwife.
const KindAlert messages.Kind = "alert"

const kindReminder messages.Kind = "alert_reminder"

// domain is what the floor needs from this package.
type domain struct{ *Store }

func (d domain) Forms() map[messages.Kind]messages.Form {
	return map[messages.Kind]messages.Form{
		KindAlert: {
			Compose: messages.ComposeWith(d.db, (*tx).composeAlert), Calls: true, Discreet: "One of your cases has an alert.",
			Quick: []string{string(labor.AlertAck)}, Press: d.press,
		},
		kindReminder: {Compose: messages.ComposeWith(d.db, (*tx).composeReminder), Calls: true, Discreet: "An urgent alert is still unresolved."},
	}
}

func (d domain) press(ctx context.Context, user *accounts.User, button notify.Button) error {
	return d.AnswerAlertInSlack(ctx, user, button.Value, labor.Type(button.Action))
}

func (domain) Work() []db.Work {
	return []db.Work{{
		Topic: TopicCase, Name: "cases", Table: "cases", Unfinished: "(closed_at IS NULL OR cover_at IS NOT NULL OR remind_at IS NOT NULL)", Due: "next_due_at",
		Labels: db.Labels{UserID: "midwife_id", CaseID: "id", Stage: "CASE WHEN midwife_id IS NULL THEN 'unclaimed' ELSE 'claimed' END"},
	}}
}

func (d domain) UserChanged(t *db.Tx, edit *accounts.Edit) error {
	if edit.Before.IsActiveMidwife() == edit.After.IsActiveMidwife() {
		return nil
	}
	if err := d.db.In(t).followCoverOf(edit.After.ID, nil); err != nil || !edit.After.IsActiveMidwife() {
		return err
	}
	return d.db.In(t).pageAgain(edit.After)
}

func (d domain) Erase(t *db.Tx, who accounts.Leaver) error {
	if err := d.db.In(t).requireNoOpenCase(who.ID); err != nil {
		return err
	}
	return d.db.In(t).forgetMidwife(who.ID)
}

func (domain) Owns(e *messages.Escalation) bool { return e.CaseID != nil }

func (d domain) Standing(ctx context.Context, e *messages.Escalation) (messages.Standing, error) {
	alert, err := db.One[Alert](d.db.Read(ctx).Where("id = ?", e.ID), fault.Missing("Alert", e.ID))
	if err != nil {
		return messages.Standing{}, err
	}
	ladder := escalate.Ladder(string(alert.Severity))
	return messages.Standing{Next: ladder[min(e.Rung, len(ladder)-1)].To, Severity: string(alert.Severity), Optional: alert.Severity == labor.Info}, nil
}

func (d domain) Hold(t *db.Tx, e *messages.Escalation, do func(next func() (messages.EscalationStep, error)) error) error {
	return d.db.In(t).holdingCaseOf(e, do)
}
