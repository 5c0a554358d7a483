package cases

import (
	"cmp"
	"fmt"

	"tend/internal/escalate"
	"tend/internal/labor"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// remindAfter is in escalation steps, from the acknowledgement of an urgent alert.
const remindAfter = 6

// planReminder gives the case the time of its alerts' first reminder.
func (e *caseEdit) planReminder() error {
	first, err := db.One[Alert](e.DB.Where("case_id = ? AND remind_at IS NOT NULL", e.ID).Order("remind_at"), nil)
	if e.RemindAt = nil; first != nil {
		e.RemindAt = first.RemindAt
	}
	return err
}

// remind sends the reminders that are due.
func (e *caseEdit) remind() error {
	due, err := db.All[Alert](e.DB.Where("case_id = ? AND remind_at <= ?", e.ID, e.Now).Order("seq"))
	if err != nil {
		return err
	}
	for _, alert := range due {
		to, err := e.answerableFor(alert)
		if err != nil {
			return err
		}
		alert.RemindAt = nil
		e.record(labor.AlertReminded, Record{AlertEventID: alert.ID, MidwifeIDs: idsOf(to)})
		err = cmp.Or(e.Save(alert), e.admitPaged(to))
		for _, user := range to {
			err = cmp.Or(err, e.Deliver(&messages.Delivery{
				Key: fmt.Sprintf("alert-reminder/%s/%d/%s", alert.ID, alert.Round, user.ID), UserID: user.ID, Kind: kindReminder, Subject: alert.ID, Urgent: true,
				Message: notify.Message{
					Title: "Still unresolved: " + e.Name(), Items: []notify.Item{{Text: alert.rule().Name()}},
					Note: "This urgent alert was acknowledged, and has not been resolved. This is the only reminder.", Link: "/cases/" + e.ID,
				},
			}))
		}
		if err != nil {
			return err
		}
	}
	return e.planReminder()
}

// answerableFor returns whoever acknowledged an alert, or if she has since gone, whoever has her place.
func (e *caseEdit) answerableFor(alert *Alert) (to []*accounts.User, err error) {
	switch {
	case alert.AnsweredBy == nil:
	case e.isOwnedBy(*alert.AnsweredBy): // a change of her cover would have voided the acknowledgement
		to, err = db.All[accounts.User](midwives(e.DB).Where("id = ?", alert.AnsweredBy))
	default:
		to, err = e.rota().onCallFor(*alert.AnsweredBy)
	}
	for _, audience := range []escalate.Audience{escalate.Midwife, escalate.Backup} {
		if err == nil && len(to) == 0 {
			to, err = e.audience(e.rota(), audience)
		}
	}
	return to, err
}

// composeReminder is composeAlert for a message that only a resolve answers.
func (t *tx) composeReminder(d *messages.Delivery, to *accounts.User) (notify.Message, bool, error) {
	m, _, err := t.composeAlert(d, to)
	if err != nil {
		return m, false, err
	}
	open, err := db.Count[Alert](t.DB.Where("id = ? AND NOT resolved", d.Subject))
	if open > 0 {
		m.Note = d.Message.Note
	}
	return m, open > 0, err
}
