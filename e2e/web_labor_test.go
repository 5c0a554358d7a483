package e2e

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod/lib/proto"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
)

func (p tab) timeContraction() tab {
	p.site.T.Helper()
	// A tap straight after another is ignored, so each is tried until it counts.
	for _, running := range []string{"true", "false"} {
		p.until("the button", `running => { const b = document.getElementById('contraction'); if (b.ariaPressed !== running) b.click(); return b.ariaPressed === running }`, running)
	}
	return p
}

func TestPagesKeepLaborEntriesThroughAnOutageAndAClosedBrowser(t *testing.T) {
	needChromium(t)
	s := newSite(t)
	first := s.start("serve")
	mia, profile := s.person("mia", "midwife"), t.TempDir()
	hers := s.browser(profile)
	woman := hers.phone().open("/").press("Expecting a baby?").press("Start").sees("No midwife is watching yet", "now opens with no signal").check("labor-code")
	midwife := s.browser(t.TempDir()).phone().open("/cases?code="+woman.valueOf("#join-code")).signIn(mia.email, testdb.Password)
	midwife.check("board-empty").fill("Label", marked).press("Claim").sees("No contractions yet").open("/cases")
	woman.timeContraction().sees("Your midwife has everything")
	require.NotContains(t, woman.text(), "Give your midwife this code")
	midwife.sees(marked, "Last contraction")

	first.kill()
	woman.timeContraction().press("Report something").press("Bleeding").press("A lot").fill("Note", marked).press("Report it")
	woman.sees("Your midwife does not have 2 entries", "No one knows what you reported")
	midwife.sees("This page has not been updated since")
	hers.quit()
	woman = s.browser(profile).phone().open("/labor").sees("Your midwife does not have 2 entries", marked, "Not sent").check("labor-offline")
	woman.press("Check in after the birth").press("Mild").press("Send the check-in").sees("does not have 3 entries")

	s.start("serve")
	woman.sees("Your midwife has everything", "Heavy bleeding", "emergency services now", "not yet seen").check("labor-alert")
	midwife.sees("Heavy bleeding", "1 alert waiting").check("board-alert")
	require.NotContains(t, midwife.text(), "has not been updated")
	id := mia.Get("/api/v1/cases").Want(200).Str("cases.0.case_id")
	mia.Get("/api/v1/cases/"+id+"/events").Want(200).Is(`events.#(source=="woman")#.type`,
		`["contraction_start","contraction_end","contraction_start","contraction_end","labor_event","postpartum_checkin"]`)
	s.await("the page", func() bool { return mia.kinds() == `["alert"]` })
	midwife.tapAsItLoads("/cases", "Acknowledge").sees("1 alert waiting")
	midwife.press("Acknowledge").sees("No alert is waiting").open("/today").press("URGENT").sees("Pain: mild", marked).check("case-marked")
	woman.sees("a midwife has seen this")
	midwife.press("Resolve").sees("Resolve this urgent alert?").check("resolve").press("Yes, resolve it").sees("Alert resolved").fill("Note", "For colleagues only").press("Add the note").sees("For colleagues only")
	midwife.press("Join code").press("Make a new code").sees("Give her this code").press("Close the case").press("Close it for good").press("Close")
	require.NotContains(t, woman.sees("This case is closed").text(), "For colleagues only")
}

// tapAsItLoads is the second half of a double tap whose first half led to the page. It must do nothing.
func (p tab) tapAsItLoads(path, button string) tab {
	remove, err := p.EvalOnNewDocument(`{` + findShown + `const tap = new MouseEvent('click', {detail: 1, bubbles: true, cancelable: true});
		addEventListener('DOMContentLoaded', () => window.tapped = find('button', '` + button + `').dispatchEvent(tap) ? 'counted' : 'ignored') }`)
	p.must(err)
	require.Equal(p.site.T, "ignored", p.open(path).until("the tap", `() => window.tapped`))
	p.must(remove())
	return p
}

func TestPagesTellHerWhomToCallWithNoNetworkAndPrintOnePage(t *testing.T) {
	needChromium(t)
	s := newSite(t)
	maps.DeleteFunc(s.env, func(name, _ string) bool { return strings.HasPrefix(name, "TEND_SLACK") })
	s.env["TEND_EMERGENCY_NUMBER"] = "911"
	first := s.start("serve")
	mia, noor := s.person("mia", "midwife"), s.person("noor", "midwife")
	midwife := s.browser(t.TempDir()).phone().open("/on-call").signIn(mia.email, testdb.Password)
	midwife.fill("Name that women see", "Mia", "Number that women call", "+1 (312) 555-0142").press("Save").sees("Your changes are saved")
	opened := mia.Post("/api/v1/cases", apitest.Object{"label": "Grace", "due_date": time.Now().AddDate(0, 0, 9).Format(time.DateOnly)}).Want(201)
	woman := s.browser(t.TempDir()).phone().open("/labor?code="+opened.Str("join_code")).press("Join").sees("now opens with no signal", "Phone Mia")
	woman.press("Your phone number").fill("Number", "312 555 0188").press("Save my number").timeContraction()
	woman.until("a yes to the question", `() => !!(window.confirm = () => true)`)
	woman.press("Strike out").sees("struck out", "Your midwife has everything")

	first.kill()
	woman.open("/labor").sees("no connection").press("Report something").press("I can see or feel the cord").sees("Call emergency services first").check("labor-report")
	woman.until("the advice and the button to be on the screen", `() => {
		document.querySelector('[value=cord]').scrollIntoView();
		return ['#event-first', '#event-form button', '[value=cord]'].every(selector => {
			const element = document.querySelector(selector), box = element.getBoundingClientRect();
			return element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
		}) }`)
	require.NotContains(t, woman.text(), "smells bad")
	woman.press("My baby has been born").sees("smells bad").press("My baby has been born")
	woman.press("Report it").open("/labor").sees("Call emergency services first", "does not have 1 entry").check("labor-emergency")
	require.Equal(t, "tel:911", woman.valueOf("#emergency a"))
	require.Equal(t, "tel:+13125550142", woman.valueOf("[data-call=midwife]"))

	s.start("serve")
	woman.sees("Cord seen or felt").press("Ask my midwife to call me")
	midwife.open("/cases").sees("Cord seen or felt", "Asked for a call", "Phone her: 312 555 0188").check("board-report")
	midwife.press("Cover and contact").fill("Colleague", noor.email, "Until", time.Now().AddDate(0, 0, 2).Format("2006-01-02T15:04")).press("Hand over").check("on-call")
	path := "/cases/" + opened.Str("case_id")
	midwife.open(path).sees("Paged noor in Tend's inbox only", "struck out").check("case-log")

	var events []apitest.Object
	add := func(kind string, ago time.Duration, payload apitest.Object) {
		events = append(events, apitest.Object{"event_id": uuid.NewString(), "case_id": opened.Str("case_id"), "type": kind, "ts": time.Now().Add(-ago), "payload": payload})
	}
	for i, kind := range strings.Fields(strings.Repeat("waters_breaking bleeding seizure chest_pain vomiting exhaustion belly_pain fever_chills leg_pain_swelling other ", 2)) {
		add("labor_event", 30*time.Hour+time.Duration(i)*time.Minute, apitest.Object{"kind": kind, "severity": "high", "note": strings.Repeat("It Is Getting Worse. ", 40)})
		add("contraction_end", 30*time.Hour+time.Duration(i)*200*time.Second, apitest.Object{"duration_s": 130})
	}
	add("set_labor_active", time.Hour, apitest.Object{"active": true})
	mia.Post("/api/v1/events/sync", apitest.Object{"events": events}).Want(200).Has(`{"rejected":[]}`)
	midwife.open(path+"/handover").sees("the latest 10 of 20", "Waters reported broken", "Cord seen or felt · urgent", "Also raised").check("handover")
	for paper, inches := range map[string][2]float64{"letter": {8.5, 11}, "a4": {8.27, 11.69}} {
		printed, err := proto.PagePrintToPDF{PaperWidth: &inches[0], PaperHeight: &inches[1]}.Call(midwife)
		require.NoError(t, err)
		require.Len(t, regexp.MustCompile(`/Type /Page\b`).FindAll(printed.Data, -1), 1, paper)
		if folder := os.Getenv("TEND_TEST_SCREENSHOTS"); folder != "" {
			require.NoError(t, os.WriteFile(filepath.Join(folder, "handover-"+paper+".pdf"), printed.Data, 0o600))
		}
	}
}
