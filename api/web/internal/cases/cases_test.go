package cases_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"tend/api/web/internal/testkit/webtest"
	"tend/internal/testkit/apitest"
	"tend/models/accounts"
)

// report syncs one labor event from a woman's page.
func report(v webtest.Visitor, caseID, kind string) webtest.Response {
	return v.Do("POST", "/labor/sync", fmt.Sprintf(`{"case_id":%q,"events":[{"event_id":%q,"type":"labor_event","ts":"2026-05-23T11:59:00Z","payload":{"kind":%q,"severity":"high"}}]}`, caseID, uuid.NewString(), kind))
}

func TestTheBoardPutsTheMostUrgentFirst(t *testing.T) {
	r := webtest.New(t)
	mia := r.SignedIn("mia", accounts.RoleMidwife)
	open := func(label string) (woman webtest.Visitor, id string) {
		woman = r.Stranger()
		code := mia.Send("/cases/new", "label", label).Find(`id="join-code">(\w+)`)
		return woman, woman.Send("/labor/join", "join_code", code).Want(200).Find(`data-case="(.*?)"`)
	}
	bea, bleeding := open("Bea")
	wyn, waters := open("Wyn")
	open("Quinn")
	report(wyn, waters, "mucus_plug").Want(200)
	require.NotContains(t, mia.Send("/cases/"+bleeding+"/close", "sure", "true").Want(200).Find(`(?s)id="live"(.*)Claim a case`), "Bea")
	require.NotContains(t, report(bea, bleeding, "bleeding").Want(200, "emergency services now").HTML, "Bea")
	require.Regexp(t, `Bea Closed.*Heavy bleeding.*Wyn.*Mucus plug.*Quinn`, mia.Open("/cases").Text())

	report(wyn, bleeding, "nausea").Want(409, "another case")
	report(wyn, waters, "hiccups").Want(200, "Hiccups, reported with high severity")
	report(r.Stranger(), waters, "nausea").Want(401)
	require.Equal(t, waters, wyn.Send("/labor/start").Find(`data-case="(.*?)"`), "a second start keeps her case")
}

func TestAMidwifeRunsACaseFromItsPage(t *testing.T) {
	r := webtest.New(t)
	mia, noor := r.SignedIn("mia", accounts.RoleMidwife), r.SignedIn("noor", accounts.RoleMidwife)
	path := mia.Send("/cases/new").Path
	mia.Send(path+"/stage", "stage", "set_labor_active", "active", "true").Want(200, "In labor", "Labor began")
	mia.Send(path+"/note", "payload.text", " ").Want(400, "Note must be 1 to")
	mia.Send(path+"/edit", "label", "Grace").Want(200, "Grace")
	mia.Send(path+"/transfer", "email", noor.Email).Want(200, "No open cases")
	noor.Open("/cases").Want(200, "Grace In labor")
}

func TestAWomanIsToldWhenHerMidwifeIsDisabled(t *testing.T) {
	r := webtest.New(t)
	mia, woman := r.SignedIn("mia", accounts.RoleMidwife), r.Stranger()
	id := woman.Send("/labor/join", "join_code", mia.Send("/cases/new").Find(`id="join-code">(\w+)`)).Find(`data-case="(.*?)"`)
	report(woman, id, "nausea").Want(200, `"unwatched":false`)
	_, err := r.DB.Accounts.UpdateUser(t.Context(), mia.ID, accounts.UserInput{Disabled: new(true)})
	require.NoError(t, err)
	report(woman, id, "nausea").Want(200, `"unwatched":true`)
}

func TestAMidwifeSeesContractionsFromAClockThatWasSetBack(t *testing.T) {
	r := webtest.New(t)
	mia, started := r.SignedIn("mia", accounts.RoleMidwife), r.Post("/api/v1/cases/initiate", nil).Want(201)
	path := mia.Send("/cases/claim", "join_code", started.Str("join_code")).Want(200).Path
	for _, c := range []struct {
		behind  time.Duration
		seconds int
	}{{0, 30}, {0, 30}, {3 * time.Hour, 40}, {3 * time.Hour, 40}, {3 * time.Hour, 55}} {
		r.Clock.Add(7 * time.Minute)
		event := apitest.Object{"event_id": uuid.NewString(), "type": "contraction_end", "ts": r.Clock.Now().Add(-c.behind), "payload": apitest.Object{"duration_s": c.seconds}}
		r.As(started.Str("token")).Post("/api/v1/events/sync", apitest.Object{"events": []apitest.Object{event}}).Want(200)
	}
	mia.Open("/cases").Want(200, "Last contraction just now", "6 min 45 s", "55 s")
	mia.Open(path).Want(200, "Last contraction just now", "6 min 45 s", "55 s")
}
