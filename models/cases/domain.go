package cases

import (
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// TopicCase is that of a case's workflow.
const TopicCase db.Topic = "case"

// KindAlert is a page to a midwife.
const KindAlert messages.Kind = "alert"

// domain is what the floor needs from this package.
type domain struct{ *Store }

func (d domain) Forms() map[messages.Kind]messages.Form {
	return map[messages.Kind]messages.Form{KindAlert: {Compose: messages.ComposeWith(d.db, (*tx).composeAlert)}}
}

func (domain) Work() []db.Work {
	return []db.Work{{Topic: TopicCase, Name: "cases", Table: "cases", Unfinished: "closed_at IS NULL", Due: "next_due_at"}}
}

func (d domain) UserChanged(t *db.Tx, edit *accounts.Edit) error {
	return d.db.In(t).pageAgain(edit.Before, edit.After)
}

func (d domain) Erase(t *db.Tx, who accounts.Leaver) error {
	return d.db.In(t).requireNoOpenCase(who.ID)
}

func (domain) Owns(e *messages.Escalation) bool { return e.CaseID != nil }

func (d domain) Hold(t *db.Tx, e *messages.Escalation, do func(next func() (messages.EscalationStep, error)) error) error {
	return d.db.In(t).holdingCaseOf(e, do)
}
