package cases_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/labor"
	"tend/internal/testkit/apirig"
)

const raised = "raised_alerts.#.payload.[severity,explain.sign,explain.rule_version]"

func (r caseRig) report(w apirig.Woman, kind, severity string) object {
	return r.event(w, "labor_event", 0, object{"kind": kind, "severity": severity})
}

// ends returns n contractions some minutes apart, the last ending some time ago.
func (r caseRig) ends(w apirig.Woman, n int, apart, ago time.Duration) (events []object) {
	for i := range time.Duration(n) {
		events = append(events, r.event(w, "contraction_end", ago+(time.Duration(n)-1-i)*apart, object{"duration_s": 40}))
	}
	return events
}

func TestAReportThatNoRuleKnowsPagesHerMidwife(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	for _, c := range []struct {
		payload object
		sign    string
	}{
		{object{"kind": "other", "severity": "high", "note": "I can feel the cord, please help"}, "other"},
		{object{"kind": "postpartum_bleeding", "severity": "high"}, "unknown_kind"},
		{object{"kind": "nausea", "severity": 3}, "nausea"},
		{object{"kind": "vomiting", "phone": 5}, "vomiting"},
	} {
		answer := sync(w.Client, r.event(w, "labor_event", 0, c.payload)).Has(`{"rejected":[]}`).Is(raised, `[["urgent",%q,"ruleset-0.2"]]`, c.sign)
		r.AdvanceEscalation(answer.Str("raised_alerts.0.event_id"))
	}
	require.Equal(t, 4, r.told(mia, "alert"))
}

func TestAnUnreadableReportWarnsOnceASyncAndNotWhenResent(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	const warning = `[["warning","unreadable","ruleset-0.2"]]`
	badTime, badID := apirig.With(r.bleeding(w, 0), object{"ts": "now"}), apirig.With(r.bleeding(w, 0), object{"event_id": 7})
	badItem := r.event(w, "postpartum_checkin", 0, object{"items": object{"bleeding": "lots"}})
	first := sync(w.Client, badTime, badID, badItem).Has(`{"rejected.#":3,"new_events.#.type":["case_claimed","alert_triggered"]}`).Is(raised, warning)
	require.Contains(t, first.Str("raised_alerts.0.payload.explain.summary"), "It may have said: Heavy bleeding")
	sync(w.Client, badItem, badID).Is(raised, `[]`)
	sync(w.Client, badTime, r.event(w, "postpartum_checkin", 0, nil)).Is(raised, warning)
	sync(w.Client, r.event(w, "contraction_end", 0, nil)).Is(raised, `[]`)
	sync(mia.Client, r.event(w, "postpartum_checkin", 0, nil)).Is(raised, `[]`)
	sync(w.Client, apirig.With(badTime, object{"ts": r.Clock.Now()})).Has(`{"raised_alerts.#.payload.alert_code":["HEAVY_BLEEDING"]}`)
}

func TestAFullCaseBoundsTheNewWarningsAndStillTakesADanger(t *testing.T) {
	r := newCaseRig(t)
	w := r.Woman()
	r.fill(w, labor.Woman)
	for i := range 8 {
		bad := r.event(w, "postpartum_checkin", 0, nil)
		sync(w.Client, bad, r.report(w, fmt.Sprint("invented_", i), "low"))
		sync(w.Client, bad).Is(raised, `[]`)
	}
	require.Equal(t, []string{"unknown_kind 5", "unreadable 5"}, r.DB.Column("SELECT sign || ' ' || COUNT(*) FROM alerts GROUP BY sign ORDER BY sign"))
	require.Empty(t, r.DB.Column("SELECT report_id FROM unreadable_reports"))
	sync(w.Client, r.report(w, "postpartum_bleeding", "high"), r.report(w, "cord", "low")).Has(`{"raised_alerts.#.payload.severity":["urgent","urgent"]}`)
}

func TestBefore37WeeksWatersAndRegularContractionsAreUrgent(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	due := func(date string) apirig.Woman {
		w := r.WomanOf(mia)
		mia.Patch(w.Path, object{"due_date": date}).Want(200).Has(`{"due_date":%q}`, date)
		return w
	}
	const preterm = `[["urgent","preterm_contractions","ruleset-0.2"]]`
	early, term := due("2026-06-14"), due("2026-06-13")
	sync(early.Client, r.report(early, "waters_breaking", "low")).Is(raised, `[["urgent","waters_breaking","ruleset-0.2"]]`)
	sync(term.Client, r.report(term, "waters_breaking", "low")).Is(raised, `[["warning","waters_breaking","ruleset-0.1"]]`)
	sync(term.Client, r.ends(term, 8, 10*time.Minute, 0)...).Is(raised, `[]`)
	events := r.ends(early, 8, 10*time.Minute, 0)
	sync(early.Client, events[:5]...).Is(raised, `[]`)
	sync(early.Client, events[5]).Is(raised, preterm)
	sync(early.Client, events[6:]...).Is(raised, `[]`)

	late := r.WomanOf(mia)
	sync(late.Client, r.ends(late, 7, 10*time.Minute, 0)...)
	mia.Patch(late.Path, object{"due_date": "2026-08-01"}).Want(200)
	sync(late.Client, r.ends(late, 1, 0, 5*time.Hour)...).Is(raised, `[]`) // a replay finds nothing new in stored events
	r.Clock.Add(10 * time.Minute)
	sync(late.Client, r.ends(late, 1, 0, 0)...).Is(raised, preterm)

	for _, bad := range []string{"June", "2016-06-14"} {
		mia.Patch(late.Path, object{"due_date": bad}).Want(400).Has(`{"validation.0.instancePath":"/due_date"}`)
	}
	require.False(t, mia.Patch(late.Path, `{"due_date":null}`).Want(200).Get("due_date").Exists())
}

func TestAStruckContractionStaysInTheLogAndCountsNoMore(t *testing.T) {
	r := newCaseRig(t)
	mia := r.Midwife("mia")
	w := r.WomanOf(mia)
	strike := func(e object) object {
		return r.event(w, "contraction_struck", 0, object{"contraction_event_id": e["event_id"]})
	}
	events := r.contractions(w, 3, 2*time.Hour)
	sync(w.Client, events...)
	sync(w.Client, strike(events[3]), strike(events[4])).Has(`{"rejected":[],"new_events.#":9}`)
	mia.Get(w.Path + "/handover").Want(200).Has(`{"contractions":[{"start":"2026-05-23T09:50:00Z","duration_s":62}]}`)

	quick := r.ends(w, 6, 90*time.Second, time.Minute)
	alert := sync(w.Client, quick...).Has(`{"raised_alerts.#.payload.explain.sign":["frequent_contractions"]}`).Str("raised_alerts.0.event_id")
	sync(w.Client, strike(quick[5])).Is(raised, `[]`)
	mia.Post(w.Path+"/alerts/"+alert+"/resolve", nil).Want(200)
	sync(w.Client, r.ends(w, 1, 0, 0)...).Has(`{"raised_alerts.#.payload.explain.sign":["frequent_contractions"]}`) // the false one mutes no true one
}
