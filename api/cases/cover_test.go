package cases_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/input"
	"tend/internal/testkit/apirig"
	"tend/models/accounts"
)

const coverPath = "/api/v1/midwives/me/cover"

// told counts a midwife's messages of one kind.
func (r caseRig) told(p apirig.Person, kind string) int {
	return len(r.DB.Column(fmt.Sprintf("SELECT id FROM deliveries WHERE user_id = '%s' AND kind = '%s'", p.ID, kind)))
}

func (r caseRig) cover(from, to apirig.Person, lasts time.Duration) string {
	return from.Put(coverPath, object{"midwife_id": to.ID, "until": r.Clock.Now().Add(lasts)}).Want(200).Str("id")
}

// paged takes an alert's next step, and returns the names of those it paged.
func (r caseRig) paged(alert string) []string {
	last := r.DB.Column("SELECT COALESCE(MAX(id), 0) FROM deliveries")[0]
	r.AdvanceEscalation(alert)
	return r.DB.Column("SELECT u.name FROM deliveries d JOIN users u ON u.id = d.user_id WHERE d.kind = 'alert' AND d.id > " + last + " ORDER BY u.name")
}

func (r caseRig) bleed(w apirig.Woman) (alert string) {
	return sync(w.Client, r.bleeding(w, 0)).Str("raised_alerts.0.event_id")
}

func TestATransferTellsHerAndPagesAfreshWhatIsUnresolved(t *testing.T) {
	r := newCaseRig(t)
	mia, bea := r.Midwife("mia"), r.Midwife("bea")
	w := r.WomanOf(mia)
	open, resolved := r.bleed(w), r.bleed(w)
	mia.Post(w.Path+"/alerts/"+open+"/ack", nil).Want(200)
	mia.Post(w.Path+"/alerts/"+resolved+"/resolve", nil).Want(200)
	mia.Post(w.Path+"/transfer", object{"midwife_id": bea.ID}).Want(200)
	require.Equal(t, 1, r.told(bea, "case_transferred"))
	require.Equal(t, []string{"bea"}, r.paged(open))
	require.Empty(t, r.paged(resolved))

	bea.Post(w.Path+"/transfer", object{"midwife_id": mia.ID}).Want(200)
	require.Equal(t, []string{"mia"}, r.paged(open))
	mia.Post(w.Path+"/alerts/"+open+"/ack", nil).Want(200)
	r.Clock.Add(5 * time.Minute)
	require.Empty(t, r.paged(open), "her second acknowledgement counts too")
}

func TestCoverMovesPagingAndSightAndGivesThemBack(t *testing.T) {
	r := newCaseRig(t)
	mia, bea := r.Midwife("mia"), r.Midwife("bea")
	w := r.WomanOf(mia)
	alert := r.bleed(w)
	mia.Post(w.Path+"/alerts/"+alert+"/ack", nil).Want(200)
	id := r.cover(mia, bea, time.Hour)
	require.Equal(t, 1, r.told(bea, "cover"))
	require.Equal(t, []string{"bea"}, r.paged(alert))
	bea.Post(w.Path+"/alerts/"+alert+"/ack", nil).Want(200)
	bea.Get(r.WomanOf(mia).Path).Want(200)
	bea.Get(coverPath).Want(200).Has(`{"cover.#.[id,midwife_id,for_midwife_id,until]":[[%q,%q,%q,"2026-05-23T13:00:00Z"]]}`, id, bea.ID, mia.ID)
	mia.Get("/api/v1/midwives/on-call").Want(200).Has(`{"duties.#.[midwife.name,on_call.0.name]":[["mia","bea"]]}`)

	bea.Delete(coverPath + "/" + id).Want(404)
	mia.Delete(coverPath + "/" + id).Want(204)
	require.Equal(t, []string{"mia"}, r.paged(alert))
	bea.Get("/api/v1/cases").Want(200).Has(`{"cases":[]}`)
	require.NotContains(t, sync(w.Client).Body, bea.ID)
}

func TestChainsAndCirclesOfCoverPageSomeone(t *testing.T) {
	r := newCaseRig(t)
	mia, bea, cleo := r.Midwife("mia"), r.Midwife("bea"), r.Midwife("cleo")
	w := r.WomanOf(mia)
	alert := r.bleed(w)
	r.cover(mia, bea, 3*time.Hour)
	r.cover(bea, cleo, 2*time.Hour)
	require.Equal(t, []string{"cleo"}, r.paged(alert))
	r.cover(cleo, mia, time.Hour)
	require.Equal(t, []string{"bea", "cleo", "mia"}, r.paged(alert))
	r.Clock.Add(time.Hour)
	r.AdvanceCase(w.CaseID)
	require.Equal(t, []string{"cleo"}, r.paged(alert))

	cleo.Post(w.Path+"/alerts/"+alert+"/ack", nil).Want(200)
	_, err := r.DB.Accounts.UpdateUser(t.Context(), cleo.ID, accounts.UserInput{Disabled: new(true)})
	require.NoError(t, err)
	require.Equal(t, []string{"bea"}, r.paged(alert))
	bea.Post(w.Path+"/alerts/"+alert+"/ack", nil).Want(200)
	require.NoError(t, r.DB.Accounts.DeleteAccount(t.Context(), bea.ID, input.Confirmation{Confirmation: "DELETE"}))
	require.Equal(t, []string{"mia"}, r.paged(alert))
	require.Zero(t, r.told(cleo, "cover"), "no notice names someone who has been erased")
}

func TestBadCoverNamesItsField(t *testing.T) {
	r := newCaseRig(t)
	mia, bea := r.Midwife("mia"), r.Midwife("bea")
	good := object{"midwife_id": bea.ID, "until": "2026-05-24T00:00:00Z"}
	for field, changes := range map[string][]object{
		"midwife_id": {{"midwife_id": nil}, {"midwife_id": mia.ID}, {"midwife_id": r.Patient("ann").ID}},
		"from":       {{"from": "tonight"}},
		"until":      {{"until": nil}, {"until": "2026-05-23T11:00:00Z"}, {"from": "2026-05-25T00:00:00Z"}, {"until": "2062-05-24T00:00:00Z"}},
	} {
		for _, change := range changes {
			require.Contains(t, mia.Put(coverPath, apirig.With(good, change)).Want(400).Body, field)
		}
	}
	mia.Get(coverPath).Want(200).Has(`{"cover":[]}`)
}

func TestABackupIsToldAndHerCoverTakesHerPlace(t *testing.T) {
	r := newCaseRig(t)
	mia, bea, cleo := r.Midwife("mia"), r.Midwife("bea"), r.Midwife("cleo")
	w, other := r.WomanOf(mia), r.WomanOf(mia)
	for range 2 {
		mia.Patch("/api/v1/midwives/me", object{"default_backup_midwife_id": bea.Email}).Want(200).Has(`{"default_backup_midwife_id":%q}`, bea.ID)
		mia.Patch(other.Path, object{"backup_midwife_id": cleo.ID}).Want(200)
	}
	require.Equal(t, []int{1, 1}, []int{r.told(bea, "backup_named"), r.told(cleo, "backup_named")})
	r.cover(bea, cleo, time.Hour)
	alert := r.bleed(w)
	for _, want := range []string{"mia", "mia", "cleo"} {
		require.Equal(t, []string{want}, r.paged(alert))
		r.Clock.Add(5 * time.Minute)
	}
}

func TestEachSideGetsTheNumbersThatWereGiven(t *testing.T) {
	r := newCaseRig(t)
	r.DB.EmergencyNumber = "112"
	mia, bea := r.Midwife("mia"), r.Midwife("bea")
	w := r.WomanOf(mia)
	require.False(t, w.Get(w.Path).Want(200).Has(`{"emergency_number":"112"}`).Get("midwife_contact").Exists())
	mia.Patch("/api/v1/midwives/me", object{"phone": "ask me"}).Want(400).Has(`{"validation.0.instancePath":"/phone"}`)
	mia.Patch("/api/v1/midwives/me", object{"public_name": "Mia R.", "phone": "(312) 555-0142"}).Want(200)
	mia.Get("/api/v1/midwives/me").Want(200).Has(`{"phone":"(312) 555-0142"}`)
	r.cover(mia, bea, time.Hour)
	w.Get(w.Path).Is("midwife_contact", `{"name":"Mia R.","phone":"(312) 555-0142"}`)
	bea.Patch("/api/v1/midwives/me", object{"phone": "312 555 0177"}).Want(200)
	w.Get(w.Path).Is("midwife_contact", `{"phone":"312 555 0177"}`)

	sync(w.Client, r.event(w, "set_phone", time.Minute, object{"phone": "312 555 0188"}))
	sync(mia.Client, r.event(w, "note", 0, object{"text": "Called her"}))
	mia.Get(w.Path).Has(`{"phone":"312 555 0188","last_entry_ts":"2026-05-23T11:59:00Z","last_event_ts":"2026-05-23T12:00:00Z"}`)
}
