package cases

import (
	"cmp"
	"slices"
	"strings"

	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// followCoverOf brings up to date every case whose paging may pass through a midwife.
func (t *tx) followCoverOf(midwifeID string, actor *accounts.User) error {
	owners, err := t.rota().leadingTo(midwifeID)
	if err != nil {
		return err
	}
	return t.followCoverIn(owners, actor)
}

func (t *tx) followCoverIn(ownerIDs []string, actor *accounts.User) error {
	// Every case is locked first, in the order that a sync uses.
	list, err := db.All[Case](t.Locking().Where("midwife_id IN ?", ownerIDs).
		Where("(closed_at IS NULL OR stand_ins <> '' OR id IN (SELECT case_id FROM escalations WHERE NOT stopped))").Order("id"))
	if err != nil {
		return err
	}
	for _, c := range list {
		if err := t.edit(c, actor, (*caseEdit).followCover); err != nil {
			return err
		}
	}
	return nil
}

// followCover hands the case's alerts to whoever is on call, if that has changed.
func (e *caseEdit) followCover() error {
	before := e.StandIns
	onCall, err := e.seatOnCall()
	if err != nil || e.StandIns == before {
		return err
	}
	e.record(labor.CoverChanged, Record{MidwifeID: e.MidwifeID, MidwifeIDs: idsOf(onCall)})
	return e.pageAfresh(SignalCoverChanged)
}

// standInsAmong is the value of a case's StandIns while some people are on call.
func (c *Case) standInsAmong(onCall []*accounts.User) string {
	if ids := strings.Join(idsOf(onCall), " "); ids != *c.MidwifeID {
		return ids
	}
	return ""
}

// seatOnCall shows the case to those who are on call for it, and takes it from those who only were.
func (e *caseEdit) seatOnCall() ([]*accounts.User, error) {
	if !e.Claimed() {
		e.StandIns, e.CoverAt = "", nil
		return nil, nil
	}
	duty, err := e.rota().dutyOf(*e.MidwifeID)
	if err != nil {
		return nil, err
	}
	if e.StandIns, e.CoverAt = e.standInsAmong(duty.OnCall), duty.ChangesAt; e.Closed() && e.StandIns == "" {
		e.CoverAt = nil
	}
	covering, err := db.All[caseWatcher](e.DB.Where("case_id = ? AND covering", e.ID))
	for _, watcher := range covering {
		if !slices.Contains(idsOf(duty.OnCall), watcher.MidwifeID) {
			err = cmp.Or(err, e.dismiss(watcher.MidwifeID))
		}
	}
	for _, user := range duty.OnCall {
		err = cmp.Or(err, e.admit(user.ID, user.ID != *e.MidwifeID))
	}
	return duty.OnCall, err
}

// pageAfresh starts the ladder again for each alert that is unanswered, or urgent and unresolved:
// an acknowledgement does not speak for whoever takes over. A closed case's stopped alerts stay so.
func (e *caseEdit) pageAfresh(why db.Signal) error {
	which := e.DB.Where("case_id = ? AND NOT resolved", e.ID).
		Where("(id IN (SELECT id FROM escalations WHERE case_id = ? AND NOT stopped) OR (severity = ? AND ?))", e.ID, labor.Urgent, !e.Closed())
	if why == SignalCoverChanged {
		which = which.Where("severity <> ?", labor.Info)
	}
	alerts, err := db.All[Alert](which.Order("seq"))
	if err != nil {
		return err
	}
	for _, alert := range alerts {
		escalation, err := db.One[messages.Escalation](e.DB.Where("id = ?", alert.ID), nil)
		if escalation == nil {
			return err
		}
		if alert.Acknowledged {
			alert.Acknowledged, alert.AnsweredBy, alert.RemindAt, alert.Round = false, nil, nil, alert.Round+1
		}
		escalation.Rung, escalation.NextAt = 0, new(e.Now)
		escalation.Stopped, escalation.Outcome, escalation.StoppedBy = false, "", ""
		if err := cmp.Or(e.Save(alert), e.SaveEscalation(escalation, why, e.actorID())); err != nil {
			return err
		}
	}
	return e.planReminder()
}
