package web_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"tend/activities"
	"tend/api"
	"tend/internal/notify"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakefeed"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
	"tend/models/messages"
)

func (v visitor) addMedication(clock string) string {
	return v.send("/medications/new", "name", "Iron", "dose", "10", "unit", "mg", "notes", "A private note", "reminders[0].time", clock, "reminders[0].label", "daily").want(200).path
}

// advance does what a person's Dose workflows would do at the given time.
func (v visitor) advance(time string, channels ...messages.Channel) []*messages.Attempt {
	v.clock.Set(testdb.Time(time))
	attempts := v.db.TakeDoseSteps(channels, v.ID)
	return attempts
}

func TestSavingAnUntouchedMedicationFormChangesNothing(t *testing.T) {
	r := newRig(t)
	ann := r.signedIn("ann", accounts.RoleUser)
	client := r.Login(ann.Email, testdb.Password)
	before := client.Post("/api/medications", json.RawMessage(`{"name":"Iron","dose":2.5,"unit":"mg","stock":40,"endDate":"2026-12-01","reminders":[
		{"label":"a","time":"08:00:30","weekdays":["mon","thu"],"share":"1/3"},
		{"label":"b","time":"8:30 pm","everyDays":3,"startDate":"2026-05-21","followUpMinutes":45,"share":"2/3"}]}`)).Want(201)
	path := "/medications/" + before.Str("id")
	var form []string
	for _, input := range regexp.MustCompile(`<input [^>]*name="(.*?)" value="(.*?)"[^>]*>`).FindAllStringSubmatch(ann.open(path+"/edit").want(200).html, -1) {
		if box := regexp.MustCompile(`type="checkbox"( .* checked)?`).FindStringSubmatch(input[0]); box == nil || box[1] != "" {
			form = append(form, input[1], input[2])
		}
	}
	ann.send(path+"/edit", form...).want(200, "Your changes are saved")
	require.JSONEq(t, before.Body, client.Get("/api"+path).Want(200).Body)
}

func TestAnErrorFindsItsReminderPastAnEmptyRow(t *testing.T) {
	refused := newRig(t).signedIn("ann", accounts.RoleUser).send("/medications/new", "name", "Iron", "dose", "1", "unit", "mg",
		"reminders[0].time", "", "reminders[1].time", "09:00", "reminders[1].label", "late", "reminders[1].followUpMinutes", "0").want(400, "Follow-up must be between")
	require.Equal(t, "late", refused.find(`name="reminders\[0\].label" value="(.*?)"`))
	require.Contains(t, refused.find(`(<input [^>]*aria-invalid)`), `name="reminders[0].followUpMinutes" value="0"`)
}

func TestAMedicationsPageHoldsRefillsAndStops(t *testing.T) {
	ann := newRig(t).signedIn("ann", accounts.RoleUser)
	path := ann.addMedication("08:00")
	lift := ann.send(path+"/holds", "startDate", "2026-05-24", "endDate", "2026-05-24").want(200, "Sat 23 10 Sun 24 Hold Mon 25 10").find(`action="([^"]*/remove)"`)
	ann.send(lift).want(200, "Sun 24 10")
	ann.send(path+"/refill", "amount", "300").want(200, "300 mg in stock")
	end := ann.send(path+"/patterns", "patternSequence", "4, 2.5", "startDate", "2026-05-22").want(200, "Sat 23 2.5 Sun 24 4").find(`action="([^"]*/end)"`)
	ann.send(end).want(200, "Sat 23 2.5 Sun 24 Not set")
	ann.send(path+"/extra", "amount", "5").want(200, "Iron 5 mg")
	ann.open("/adherence").want(200, "extra, taken")
	ann.send(path+"/stop").want(400, "Tick the box")
	ann.send(path+"/stop", "sure", "true").want(200, "Add a medication, and Tend reminds you")
}

func TestALateDoseCanBeAnsweredAfterMidnight(t *testing.T) {
	ann := newRig(t).signedIn("ann", accounts.RoleUser)
	ann.addMedication("23:50")
	ann.advance("2026-05-23T23:50:00-05:00")
	ann.clock.Add(20 * time.Minute)
	dose := ann.open("/today").want(200, "Sunday, 24 May", "Yesterday Iron 10 mg").find(`action="(/doses/\d+)"`)
	ann.send(dose, "answer", "take").want(200, "Taken at 12:10 AM on Sun 24 May")
	ann.open("/adherence").want(200, "23 1/1 taken")
	ann.clock.Add(7 * time.Hour)
	require.NotContains(t, ann.open("/today").text(), "Yesterday")
}

func TestACaregiverFollowsTheMessageAndTakesAMissOn(t *testing.T) {
	r := newRig(t)
	ann, ben := r.signedIn("ann", accounts.RoleUser), r.signedIn("ben", accounts.RoleUser)
	ann.addMedication("08:00")
	ann.send("/care/invite", "email", ben.Email).want(200)
	link := ben.open("/inbox").find(`href="([^"]*)">ann asks you`)
	ben.send(ben.open(link).find(`formaction="([^"]*/accept)"`)).want(200)
	ben.open("/care/1").want(404)
	ann.send("/care/1/confirm", "name", "ben").want(200)
	ann.advance("2026-05-23T08:00:00-05:00")
	require.NotContains(t, ben.open("/care").want(200, "Iron 10 mg").text(), "A private note")
	ann.advance("2026-05-23T09:00:00-05:00")
	ack := ben.open("/care").want(200, "Missed Iron").find(`action="([^"]*/doses/\d+)"`)
	require.NotContains(t, ben.send(ack).want(200, "You have taken this on").text(), "Acknowledge")
	ben.open("/care/1").want(200, "23 0/1 taken")
}

func TestAnAdminSeesAFailedDeliveryButNotWhatItSaid(t *testing.T) {
	r := newRig(t)
	ann, admin := r.signedIn("ann", accounts.RoleUser), r.signedIn("root", accounts.RoleAdmin)
	ann.addMedication("08:00")
	attempt := ann.advance("2026-05-23T08:00:00-05:00", messages.ChannelMail)[0]
	require.Equal(t, "/today", attempt.Message.Link)
	_, err := r.db.Messages.FinishAttempts(t.Context(), messages.AttemptResult{Attempt: attempt, Failure: &notify.Failure{Verdict: notify.NotSent, Reason: "no answer"}})
	require.NoError(t, err)
	shown := admin.open("/admin/operations").want(200, ann.Email, "Still trying", "mail: no answer")
	require.NotRegexp(t, `Iron|dose_reminder`, shown.html)
	require.Equal(t, "http://temporal.example/namespaces/default/workflows/delivery%2F1", shown.find(`(?s)Failed deliveries.*href="([^"]*)">Workflow<`))
	shown.want(200, "1 late row in outbox", "medication/1", "Stuck")
	admin.send("/admin/users/"+ann.ID, "name", "ann", "email", ann.Email, "tz", "UTC", "role", "user", "tier", "standard", "disabled", "true").want(200, "Disabled")
	ann.open("/today").want(200, "Welcome back")
}

// report syncs one labor event from a woman's page.
func (v visitor) report(caseID, kind string) page {
	return v.do("POST", "/labor/sync", fmt.Sprintf(`{"case_id":%q,"events":[{"event_id":%q,"type":"labor_event","ts":"2026-05-23T11:59:00Z","payload":{"kind":%q,"severity":"high"}}]}`, caseID, uuid.NewString(), kind))
}

func TestTheBoardPutsTheMostUrgentFirst(t *testing.T) {
	r := newRig(t)
	mia := r.signedIn("mia", accounts.RoleMidwife)
	open := func(label string) (woman visitor, id string) {
		woman = r.stranger()
		code := mia.send("/cases/new", "label", label).find(`id="join-code">(\w+)`)
		return woman, woman.send("/labor/join", "join_code", code).want(200).find(`data-case="(.*?)"`)
	}
	bea, bleeding := open("Bea")
	wyn, waters := open("Wyn")
	open("Quinn")
	wyn.report(waters, "waters_breaking").want(200)
	require.NotContains(t, mia.send("/cases/"+bleeding+"/close", "sure", "true").want(200).find(`(?s)id="live"(.*)Claim a case`), "Bea")
	require.NotContains(t, bea.report(bleeding, "bleeding").want(200, "emergency services now").html, "Bea")
	require.Regexp(t, `Bea Closed.*Heavy bleeding.*Wyn.*Waters breaking.*Quinn`, mia.open("/cases").text())

	wyn.report(bleeding, "nausea").want(409, "another case")
	wyn.report(waters, "hiccups").want(200, `"refusal":"payload.kind must`)
	r.stranger().report(waters, "nausea").want(401)
	require.Equal(t, waters, wyn.send("/labor/start").find(`data-case="(.*?)"`), "a second start keeps her case")
}

func TestAMidwifeRunsACaseFromItsPage(t *testing.T) {
	r := newRig(t)
	mia, noor := r.signedIn("mia", accounts.RoleMidwife), r.signedIn("noor", accounts.RoleMidwife)
	path := mia.send("/cases/new").path
	mia.send(path+"/stage", "stage", "set_labor_active", "active", "true").want(200, "In labor", "Labor began")
	mia.send(path+"/note", "payload.text", " ").want(400, "Note must be 1 to")
	mia.send(path+"/edit", "label", "Grace").want(200, "Grace")
	mia.send(path+"/transfer", "email", noor.Email).want(200, "No open cases")
	noor.open("/cases").want(200, "Grace In labor")
}

func TestAnAmountThatCouldBeReadInTwoWaysIsRefused(t *testing.T) {
	ann := newRig(t).signedIn("ann", accounts.RoleUser)
	path := ann.addMedication("08:00")
	for _, sequence := range []string{"2,5", "2, 5", "4 1.000"} {
		ann.send(path+"/patterns", "patternSequence", sequence, "startDate", "2026-05-23").want(400, "a point for decimals")
	}
	ann.send("/medications/new", "name", "D", "dose", "1.000", "unit", "IU").want(400, "two ways")
	ann.send(path+"/refill", "amount", "2.500").want(400, "two ways")
	ann.send(path+"/refill", "amount", "0.125").want(200)
}

func TestMistakesWithAMedicationAreShownAndMended(t *testing.T) {
	ann := newRig(t).signedIn("ann", accounts.RoleUser)
	path := ann.addMedication("08:00")
	ann.send("/medications/new", "name", "iron", "dose", "10", "unit", "mg", "reminders[0].time", "08:00").want(200, "iron more than once")
	remove := ann.send(path+"/patterns", "patternSequence", "15", "startDate", "2026-05-23").want(200).find(`action="([^"]*)"><input type="hidden" name="void"`)
	ann.send(remove, "void", "true").want(200, "Sat 23 10")
}

func TestAWomanIsToldWhenHerMidwifeIsDisabled(t *testing.T) {
	r := newRig(t)
	mia, woman := r.signedIn("mia", accounts.RoleMidwife), r.stranger()
	id := woman.send("/labor/join", "join_code", mia.send("/cases/new").find(`id="join-code">(\w+)`)).find(`data-case="(.*?)"`)
	woman.report(id, "nausea").want(200, `"unwatched":false`)
	_, err := r.db.Accounts.UpdateUser(t.Context(), mia.ID, accounts.UserInput{Disabled: new(true)})
	require.NoError(t, err)
	woman.report(id, "nausea").want(200, `"unwatched":true`)
}

func TestTheWeekShowsALongEventsDaysAndAStalePageTakesNoDrive(t *testing.T) {
	var family *activities.Family
	r := newRig(t, func(c *api.Config) { family = c.Family })
	ann := r.signedIn("ann", accounts.RoleUser)
	client := r.Login(ann.Email, testdb.Password)
	camp := fakefeed.Start(t, fakefeed.Event{UID: "1", Title: "Camp", More: "DTSTART:20260524T220000Z\nDTEND:20260527T020000Z"})
	calendar := client.Post("/api/event-calendars", apitest.Object{"name": "Scouts", "ics_url": camp.URL, "child_id": client.Post("/api/children", apitest.Object{"name": "Emma"}).Str("id")}).Want(201)
	_, err := (&activities.Activities{Store: r.db.Store, Log: family.Log, Family: family}).SyncCalendar(t.Context(), calendar.Str("id"))
	require.NoError(t, err)
	client.Patch("/api/users/me/settings/address", apitest.Object{"address": "12 Elm St", "latitude": 41.8, "longitude": -87.6}).Want(200)

	form := ann.open("/family").want(200, "Sun 24 May, 5:00 PM to Tue 26 May, 9:00 PM").find(`action="([^"]*/driver)"`)
	ann.send(form, "driver", ann.ID, "shown", "").want(200, "You are driving")
	ann.send(form, "driver", "", "shown", "an earlier driver").want(409, "ann took this drive")
	ann.send(form, "driver", "", "shown", ann.ID).want(200, "No one is driving")
}

func TestAMidwifeSeesContractionsFromAClockThatWasSetBack(t *testing.T) {
	r := newRig(t)
	mia, started := r.signedIn("mia", accounts.RoleMidwife), r.Post("/api/v1/cases/initiate", nil).Want(201)
	path := mia.send("/cases/claim", "join_code", started.Str("join_code")).want(200).path
	for _, c := range []struct {
		behind  time.Duration
		seconds int
	}{{0, 30}, {0, 30}, {3 * time.Hour, 40}, {3 * time.Hour, 40}, {3 * time.Hour, 55}} {
		r.clock.Add(7 * time.Minute)
		event := apitest.Object{"event_id": uuid.NewString(), "type": "contraction_end", "ts": r.clock.Now().Add(-c.behind), "payload": apitest.Object{"duration_s": c.seconds}}
		r.As(started.Str("token")).Post("/api/v1/events/sync", apitest.Object{"events": []apitest.Object{event}}).Want(200)
	}
	mia.open("/cases").want(200, "Last contraction just now", "6 min 45 s", "55 s")
	mia.open(path).want(200, "Last contraction just now", "6 min 45 s", "55 s")
}
