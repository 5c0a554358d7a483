package cases

import (
	"math"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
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
	Her        herDetails
	Own        bool
	Colleagues []kit.Option
	Backup     string
	// Unreachable has the backup's name, if no page would reach her.
	Unreachable []string
}

func casePath(v *kit.Visit) string { return "/cases/" + v.Param("id") }

func (h handlers) showCase(v *kit.Visit) error {
	found, err := h.store.Case(v.Ctx, asMidwife(v), v.Param("id"))
	if err != nil {
		return err
	}
	view := caseView{Visit: v, Case: found, Her: detailsOf(v, found), Own: found.Claimed() && *found.MidwifeID == v.User.ID}
	if view.Alerts, err = h.alerts(v, asMidwife(v), cases.AlertFilter{CaseID: found.ID, Before: math.MaxInt64, Limit: rowsPerRead}); err != nil {
		return err
	}
	log, err := h.logOf(v, found, view.Alerts)
	if err != nil {
		return err
	}
	contractions := labor.ContractionsOf(log.events())
	view.Rhythm, view.Charts, view.Log = rhythmOf(v, contractions), laborCharts(v, contractions, view.Alerts), log.lines()
	colleagues, err := h.colleagueOptions(v)
	if err != nil {
		return err
	}
	view.Colleagues, view.Backup = backupOptions("Your default backup, if you have one", colleagues, found.BackupMidwifeID)
	view.Unreachable = unreachableAmong(colleagues, view.Backup)
	if v.TakeFlash(); v.Flash.Secret != "" {
		if view.Code, err = joinCodeFor(v, "/labor", v.Flash.Secret); err != nil {
			return err
		}
	}
	return v.Show("case", view)
}

// herDetails is what a midwife needs at hand to phone a woman.
type herDetails struct {
	Phone phoneLink
	Due   string
}

func detailsOf(v *kit.Visit, c *cases.Case) herDetails {
	return herDetails{herPhone(c), dueInWords(v, c)}
}

func dueInWords(v *kit.Visit, c *cases.Case) string {
	if c.DueDate == "" {
		return ""
	}
	date := kit.FormatDate("2 Jan 2006", c.DueDate)
	if c.Closed() || c.Flags.Postpartum.Active {
		return date
	}
	return date + ", now " + labor.Gestation(c.DueDate, v.Today())
}
