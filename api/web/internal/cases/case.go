package cases

import (
	"math"

	"tend/api/web/internal/kit"
	"tend/models/cases"
)

// caseEventsShown is how far back a case's page reads.
const caseEventsShown = 1000

type caseView struct {
	*kit.Visit
	Case       *cases.Case
	Alerts     []alertRow
	Rhythm     *rhythm
	Charts     []kit.Chart
	Log        []logLine
	Code       *joinCode // just after it is made
	Own        bool
	Colleagues []kit.Option
	Backup     string
}

func casePath(v *kit.Visit) string { return "/cases/" + v.Param("id") }

func (h handlers) showCase(v *kit.Visit) error {
	found, err := h.store.Case(v.Ctx, asMidwife(v), v.Param("id"))
	if err != nil {
		return err
	}
	view := caseView{Visit: v, Case: found, Own: found.Claimed() && *found.MidwifeID == v.User.ID}
	if view.Alerts, err = h.alerts(v, asMidwife(v), cases.AlertFilter{CaseID: found.ID, Before: math.MaxInt64, Limit: rowsPerRead}); err != nil {
		return err
	}
	log, err := h.logOf(v, found.ID)
	if err != nil {
		return err
	}
	contractions := log.contractions()
	view.Rhythm, view.Charts, view.Log = rhythmOf(v, contractions), laborCharts(v, contractions, view.Alerts), log.lines()
	if err := h.addColleagues(v, &view); err != nil {
		return err
	}
	if v.TakeFlash(); v.Flash.Secret != "" {
		if view.Code, err = joinCodeFor(v, "/labor", v.Flash.Secret); err != nil {
			return err
		}
	}
	return v.Show("case", view)
}

func (h handlers) addColleagues(v *kit.Visit, p *caseView) error {
	colleagues, err := h.store.Colleagues(v.Ctx, v.User)
	if p.Case.BackupMidwifeID != nil {
		p.Backup = *p.Case.BackupMidwifeID
	}
	p.Colleagues = []kit.Option{{Label: "No one"}}
	listed := p.Backup == ""
	for _, colleague := range colleagues {
		if colleague.ID != p.User.ID {
			p.Colleagues, listed = append(p.Colleagues, kit.Option{Value: colleague.ID, Label: colleague.Name}), listed || colleague.ID == p.Backup
		}
	}
	if !listed { // or saving the label would drop her
		p.Colleagues = append(p.Colleagues, kit.Option{Value: p.Backup, Label: "The present backup"})
	}
	return err
}
