package cases_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/api/web/internal/testkit/webtest"
	"tend/models/accounts"
	"tend/models/messages"
)

func joined(r *webtest.Rig, midwife webtest.Visitor) (woman webtest.Visitor, caseID string) {
	woman = r.Stranger()
	code := midwife.Send("/cases/new", "label", "Grace", "due_date", "2026-06-20").Find(`id="join-code">(\w+)`)
	return woman, woman.Send("/labor/join", "join_code", code).Want(200).Find(`data-case="(.*?)"`)
}

func TestTheBoardAndTheLogSayWhoDidWhat(t *testing.T) {
	r := webtest.New(t)
	mia, noor := r.SignedIn("mia", accounts.RoleMidwife), r.SignedIn("noor", accounts.RoleMidwife)
	woman, id := joined(r, mia)
	report(woman, id, "postpartum_bleeding").Want(200)
	path, alert := "/cases/"+id, r.DB.Column("SELECT id FROM alerts")[0]
	_, _, err := r.DB.Messages.AdvanceEscalation(t.Context(), alert, nil)
	require.NoError(t, err)
	r.Clock.Add(9 * time.Minute)
	mia.Send(path+"/alerts/"+alert, "answer", "alert_ack", "back", "/cases").
		Want(200, "Last entry 10 min ago", "Her latest report", "Postpartum bleeding (high)", "36+0 weeks", "On call now: you.")
	require.NotContains(t, mia.Send(path+"/transfer", "midwife_id", "nobody@example.com").Want(400, "e-mail must be").Text(), "midwife_id")
	mia.Send(path+"/transfer", "midwife_id", noor.Email).Want(200)

	noor.Send(path+"/alerts/"+alert, "answer", "alert_resolve").Want(200, "Resolve this urgent alert?")
	noor.Open(path+"/handover").Want(200, "Handover: Grace", "20 Jun 2026", "urgent · unanswered", "Postpartum bleeding (high)")
	log := noor.Send(path+"/alerts/"+alert, "answer", "alert_resolve", "sure", "true").Want(200).Text()
	require.Regexp(t, "Alert resolved by noor.*mia handed the case to noor.*Alert acknowledged by mia.*Paged mia in Tend's inbox only", log)
	require.NotRegexp(t, `[A-Za-z]_[A-Za-z]`, log)
	mia.Open(path + "/handover").Want(404)
}

func TestAMidwifeHandsOverHerPagingAndPublishesHerNumber(t *testing.T) {
	r := webtest.New(t)
	r.DB.EmergencyNumber = "911"
	mia, noor := r.SignedIn("mia", accounts.RoleMidwife), r.SignedIn("noor", accounts.RoleMidwife)
	woman, id := joined(r, mia)
	mia.Send("/on-call/profile", "phone", "soon").Want(400, "Number that women call must be a phone number")
	mia.Send("/on-call/profile", "public_name", "Mia R.", "phone", "(312) 555-0142").Want(200)
	require.Regexp(t, `(?s)href="tel:3125550142">Phone Mia R\..*href="tel:911"`, woman.Open("/labor").HTML)

	mia.Send("/on-call/cover", "midwife_id", noor.Email, "until", "2026-05-23T06:00").Want(400, "Until must be in the future")
	end := mia.Send("/on-call/cover", "midwife_id", noor.Email, "until", "2026-05-23T20:00").
		Want(200, "On call now: noor, covering for you", "to 8:00").Find(`action="(/on-call/cover/.*?/end)"`)
	noor.Open("/cases").Want(200, "you, covering for mia", "Grace")
	mia.Send(end).Want(200, "On call now: you.")
	noor.Open("/cases").Want(200, "No open cases")
	mia.Open("/cases/"+id).Want(200, "noor took over from mia", "mia is on call again")
}

func TestNoPageIsPromisedToAMidwifeWhoCantBeReached(t *testing.T) {
	r := webtest.New(t)
	mia, noor := r.SignedIn("mia", accounts.RoleMidwife), r.SignedIn("noor", accounts.RoleMidwife)
	for _, midwife := range []webtest.Visitor{mia, noor} {
		_, err := r.DB.Accounts.UpdateUser(t.Context(), midwife.ID, accounts.UserInput{Organization: new("Willow")})
		require.NoError(t, err)
	}
	claim := func() webtest.Response {
		return mia.Send("/cases/claim", "join_code", r.Post("/api/v1/cases/initiate", nil).Want(201).Str("join_code"))
	}
	claimed := claim().Want(200, "No alert will ring", "noor (can’t be reached)")
	require.NotContains(t, claimed.Text(), "You will be paged")
	mia.Send(claimed.Path+"/edit", "backup_midwife_id", noor.ID).Want(200, "Tend can’t reach noor.")
	mia.Send("/on-call/profile", "default_backup_midwife_id", noor.ID).Want(200, "Tend can’t reach noor.")

	r.DB.HasMail = true
	claim().Want(200, "You will be paged")
	require.NotContains(t, mia.Open(claimed.Path).Text(), "can’t")
}

func TestTheLogNamesEveryChannelThatCarriedAPage(t *testing.T) {
	r := webtest.New(t)
	mia := r.SignedIn("mia", accounts.RoleMidwife)
	woman, id := joined(r, mia)
	report(woman, id, "cord").Want(200)
	attempts, _, err := r.DB.Messages.AdvanceEscalation(t.Context(), r.DB.Column("SELECT id FROM alerts")[0], []messages.Channel{messages.ChannelSlack, messages.ChannelMail})
	require.NoError(t, err)
	_, err = r.DB.Messages.FinishAttempts(t.Context(), messages.AttemptResult{Attempt: attempts[0]}, messages.AttemptResult{Attempt: attempts[0].Copies[0]})
	require.NoError(t, err)
	mia.Open("/cases/"+id).Want(200, "Paged mia on Slack and by e-mail")
}
