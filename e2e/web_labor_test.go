package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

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
	midwife.press("Resolve").sees("Alert resolved").fill("Note", "For colleagues only").press("Add the note").sees("For colleagues only")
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
