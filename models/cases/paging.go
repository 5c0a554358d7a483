package cases

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tend/internal/escalate"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/internal/notify"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// holdingCaseOf locks an escalation's case, and gives do the means to prepare its next step.
func (t *tx) holdingCaseOf(escalation *messages.Escalation, do func(next func() (messages.EscalationStep, error)) error) error {
	c, err := db.One[Case](t.Locking().Where("id = ?", escalation.CaseID), fault.Missing("Case", *escalation.CaseID))
	if err != nil {
		return err
	}
	if err := db.Reload(t.DB, escalation, escalation.ID); err != nil {
		return err
	}
	return t.edit(c, nil, func(e *caseEdit) error {
		return do(func() (messages.EscalationStep, error) { return e.nextPage(escalation) })
	})
}

// nextPage admits those whom the step reaches to the case, and records the step as an event.
func (e *caseEdit) nextPage(escalation *messages.Escalation) (messages.EscalationStep, error) {
	alert, err := e.alert(escalation.ID)
	if err != nil {
		return messages.EscalationStep{}, err
	}
	ladder := escalate.Ladder(string(alert.Severity))
	rung := ladder[escalation.Rung]
	p := messages.EscalationStep{Wait: rung.Wait}
	if escalation.Rung == len(ladder)-1 {
		p.Wait = -1
	}
	if p.To, err = e.audience(e.rota(), rung.To); err != nil {
		return messages.EscalationStep{}, err
	}
	if err := e.admitPaged(p.To); err != nil {
		return messages.EscalationStep{}, err
	}
	e.record(labor.EscalationStep, Record{AlertEventID: alert.ID, Step: escalation.Steps + 1, Audience: string(rung.To), MidwifeIDs: idsOf(p.To)})

	// It names the case and the alert. The details stay in Tend.
	message := notify.Message{
		Title: fmt.Sprintf("%s: %s", strings.ToUpper(string(alert.Severity)), e.Name()),
		Items: []notify.Item{{Text: alert.rule().Name()}},
		Link:  "/cases/" + e.ID,
	}
	if escalation.Rung > 0 {
		message.Note = "No one has acknowledged this yet."
	}
	p.Message = messages.Delivery{Kind: KindAlert, Message: message, Urgent: alert.Severity != labor.Info}
	p.Message.Spread = &messages.Spread{Everywhere: alert.Severity == labor.Urgent}
	if p.Later, err = e.audience(e.rota(), ladder[len(ladder)-1].To); err != nil {
		return messages.EscalationStep{}, err
	}
	if alert.Severity == labor.Info {
		p.Message.Refused = messages.OutsideChannels
	}
	return p, nil
}

// admitPaged lets those who are paged see the case: a stand-in while she is one, and anyone else from now on.
func (e *caseEdit) admitPaged(people []*accounts.User) error {
	onCall, err := e.audience(e.rota(), escalate.Midwife)
	if err != nil {
		return err
	}
	if e.Claimed() && e.standInsAmong(onCall) != e.StandIns { // the case has yet to follow its cover
		e.CoverAt = new(e.Now)
	}
	for _, user := range people {
		err = cmp.Or(err, e.admit(user.ID, !e.isOwnedBy(user.ID) && slices.Contains(idsOf(onCall), user.ID)))
	}
	return err
}

// audience puts whoever is on call in each midwife's place, and leaves out those who are disabled.
// With no backup, the midwife is paged in her place, and failing her, everyone.
func (c *Case) audience(r rota, to escalate.Audience) ([]*accounts.User, error) {
	var ownID []string
	if c.Claimed() {
		ownID = []string{*c.MidwifeID}
	}
	own, err := r.onCallFor(ownID...)
	if err != nil || to == escalate.Midwife {
		return own, err
	}
	backupID, err := c.backup(r.q)
	if err != nil {
		return nil, err
	}
	backup, err := r.onCallFor(backupID...)
	switch {
	case err != nil:
		return nil, err
	case to == escalate.Backup && len(backup) > 0:
		return backup, nil
	case to == escalate.Backup && len(own) > 0:
		return own, nil
	}
	owner, err := db.One[accounts.User](r.q.Where("id = ?", c.MidwifeID), nil) // her organization counts even if she is disabled
	if owner == nil {
		return backup, err
	}
	practice, err := colleagues(r.q, owner)
	if err != nil {
		return nil, err
	}
	return r.onCallFor(slices.Concat(idsOf(practice), ownID, backupID)...)
}

// backup returns the ID of the case's backup, or of its midwife's default one, or none.
func (c *Case) backup(q *gorm.DB) (id []string, err error) {
	if c.BackupMidwifeID != nil {
		return []string{*c.BackupMidwifeID}, nil
	}
	err = q.Model(&MidwifeProfile{}).Where("midwife_id = ? AND default_backup_id IS NOT NULL", c.MidwifeID).Pluck("default_backup_id", &id).Error
	return id, err
}

// watched reports whether paging would reach anyone.
func (c *Case) watched(r rota) (bool, error) {
	if !c.Claimed() {
		return false, nil
	}
	reached, err := c.audience(r, escalate.Midwife)
	if err == nil && len(reached) == 0 {
		reached, err = c.audience(r, escalate.Backup)
	}
	return len(reached) > 0, err
}

// CaseIsWatched reports whether an alert in the case would reach a midwife.
func (s *Store) CaseIsWatched(ctx context.Context, c *Case) (bool, error) {
	return c.watched(s.rota(ctx))
}

// pageAgain restarts the unanswered alerts that ran out of people while a midwife could not be paged.
func (t *tx) pageAgain(midwife *accounts.User) error {
	const spent = "NOT stopped AND next_at IS NULL"
	list, err := db.All[messages.Escalation](t.DB.Where(spent).Where("case_id IN (SELECT id FROM cases WHERE midwife_id = ?)", midwife.ID))
	for _, e := range list {
		e.Rung, e.NextAt = 0, &t.Now
		err = cmp.Or(err, t.DB.Where(spent).Select("rung", "next_at").Updates(e).Error, t.Enqueue(e.Change()))
	}
	return err
}

// composeAlert adds the buttons, or who has answered. A page that has been answered is not sent.
func (t *tx) composeAlert(d *messages.Delivery, _ *accounts.User) (notify.Message, bool, error) {
	m := d.Message
	m.About = d.Subject
	alert, err := db.One[Alert](t.DB.Where("id = ?", d.Subject), nil)
	if alert == nil {
		return m, false, err
	}
	item := notify.Item{Text: m.Items[0].Text}
	if !alert.Acknowledged && !alert.Resolved {
		item.Buttons = append(item.Buttons, notify.Button{Label: "Acknowledge", Action: string(labor.AlertAck), Value: alert.ID, Primary: true})
	}
	if !alert.Resolved {
		item.Buttons = append(item.Buttons, notify.Button{Label: "Resolve", Action: string(labor.AlertResolve), Value: alert.ID})
	}
	m.Items = []notify.Item{item}
	if !alert.Acknowledged && !alert.Resolved {
		return m, true, nil
	}
	if m.Note = "Acknowledged"; alert.Resolved {
		m.Note = "Resolved"
	}
	by, err := db.One[accounts.User](t.DB.Where("id = ?", alert.AnsweredBy), nil)
	if by != nil {
		m.Note += " by " + by.Name
	}
	return m, false, err
}
