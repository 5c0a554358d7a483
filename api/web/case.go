package web

import (
	"encoding/json"
	"math"

	"github.com/google/uuid"

	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models"
)

// caseEvents is how far back a case's page reads.
const caseEvents = 1000

type casePage struct {
	*visit
	Case       *models.Case
	Alerts     []alertRow
	Rhythm     *rhythm
	Charts     []chart
	Log        []logLine
	Code       *joinCode // just after it is made
	Own        bool
	Colleagues []Option
	Backup     string
}

func (v *visit) casePath() string { return "/cases/" + v.c.Param("id") }

func oneCase(v *visit) error {
	found, err := v.Store.Case(v.ctx, v.midwife(), v.c.Param("id"))
	if err != nil {
		return err
	}
	page := casePage{visit: v, Case: found, Own: found.Claimed() && *found.MidwifeID == v.User.ID}
	if page.Alerts, err = v.alerts(v.midwife(), models.AlertFilter{CaseID: found.ID, Before: math.MaxInt64, Limit: boardRead}); err != nil {
		return err
	}
	log, err := v.caseLog(found.ID)
	if err != nil {
		return err
	}
	contractions := log.contractions()
	page.Rhythm, page.Charts, page.Log = v.rhythmOf(contractions), v.laborCharts(contractions, page.Alerts), log.lines()
	if err := page.addColleagues(); err != nil {
		return err
	}
	if v.takeFlash(); v.Flash.Secret != "" {
		if page.Code, err = v.joinCodeFor("/labor", v.Flash.Secret); err != nil {
			return err
		}
	}
	return v.show("case", page)
}

func (p *casePage) addColleagues() error {
	colleagues, err := p.Store.Colleagues(p.ctx, p.User)
	if p.Case.BackupMidwifeID != nil {
		p.Backup = *p.Case.BackupMidwifeID
	}
	p.Colleagues = []Option{{"", "No one"}}
	listed := p.Backup == ""
	for _, colleague := range colleagues {
		if colleague.ID != p.User.ID {
			p.Colleagues, listed = append(p.Colleagues, Option{colleague.ID, colleague.Name}), listed || colleague.ID == p.Backup
		}
	}
	if !listed { // or saving the label would drop her
		p.Colleagues = append(p.Colleagues, Option{p.Backup, "The present backup"})
	}
	return err
}

// record syncs one event of the midwife's.
func (v *visit) record(kind labor.Type, payload labor.Payload, news string) error {
	body, err := json.Marshal(payload)
	if err != nil {
		return err
	}
	event, err := json.Marshal(entry{uuid.NewString(), v.c.Param("id"), kind, v.Store.Now(), body})
	if err != nil {
		return err
	}
	synced, err := v.Store.SyncEvents(v.ctx, v.midwife(), []json.RawMessage{event})
	if err != nil {
		return err
	}
	if refusal := synced.Receipts[0]; refusal.Reason == models.ReasonPayload {
		return &fault.Error{Code: fault.Invalid, Message: refusal.Message, Fields: []fault.Field{{Name: "payload.text", Message: refusal.Message}}}
	} else if refusal.Reason != "" {
		return fault.New(fault.Conflict, "%s", refusal.Message)
	}
	return v.done(nil, v.casePath(), news)
}

func addNote(v *visit) error {
	return v.record(labor.Note, labor.Payload{Text: v.text("payload.text")}, "The note is added. She does not see it.")
}

func setStage(v *visit) error {
	var checks fault.Checks
	stage := fault.OneOf(&checks, "stage", v.text("stage"), labor.SetLaborActive, labor.SetPostpartumActive)
	if err := checks.Err(); err != nil {
		return err
	}
	return v.record(stage, labor.Payload{Active: new(v.ticked("active"))}, "The stage is recorded.")
}

func editCase(v *visit) error {
	in := models.CaseInput{Label: new(v.text("label")), BackupMidwifeID: models.Clearable{Given: true, Value: v.text("backup_midwife_id")}}
	_, err := v.Store.UpdateCase(v.ctx, v.User, v.c.Param("id"), in)
	return v.done(err, v.casePath(), "Your changes are saved.")
}

func renewCaseCode(v *visit) error {
	renewed, err := v.Store.RotateJoinCode(v.ctx, v.midwife(), v.c.Param("id"))
	return v.doneWith(err, v.casePath(), flash{"The old code no longer works.", renewed.Code})
}

func transferCase(v *visit) error {
	_, err := v.Store.TransferCase(v.ctx, v.User, v.c.Param("id"), v.text("email"))
	return v.done(err, "/cases", "The case is transferred.")
}

func closeCase(v *visit) error {
	if err := v.confirmed(); err != nil {
		return err
	}
	_, err := v.Store.CloseCase(v.ctx, v.User, v.c.Param("id"))
	return v.done(err, "/cases", "The case is closed.")
}
