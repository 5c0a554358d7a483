package meds_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/api/web/internal/testkit/webtest"
	"tend/models/accounts"
)

func TestALateDoseCanBeAnsweredAfterMidnight(t *testing.T) {
	ann := webtest.New(t).SignedIn("ann", accounts.RoleUser)
	ann.AddMedication("23:50")
	ann.TakeDoseSteps("2026-05-23T23:50:00-05:00")
	ann.Clock.Add(20 * time.Minute)
	dose := ann.Open("/today").Want(200, "Sunday, 24 May", "Yesterday Iron 10 mg").Find(`action="(/doses/\d+)"`)
	ann.Send(dose, "answer", "take").Want(200, "Taken at 12:10 AM on Sun 24 May")
	ann.Open("/adherence").Want(200, "23 1/1 taken")
	ann.Clock.Add(7 * time.Hour)
	require.NotContains(t, ann.Open("/today").Text(), "Yesterday")
}

func TestACaregiverFollowsTheMessageAndTakesAMissOn(t *testing.T) {
	r := webtest.New(t)
	ann, ben := r.SignedIn("ann", accounts.RoleUser), r.SignedIn("ben", accounts.RoleUser)
	ann.AddMedication("08:00")
	ann.Send("/care/invite", "email", ben.Email).Want(200)
	link := ben.Open("/inbox").Find(`href="([^"]*)">ann asks you`)
	ben.Send(ben.Open(link).Find(`formaction="([^"]*/accept)"`)).Want(200)
	ben.Open("/care/1").Want(404)
	ann.Send("/care/1/confirm", "name", "ben").Want(200)
	ann.TakeDoseSteps("2026-05-23T08:00:00-05:00")
	require.NotContains(t, ben.Open("/care").Want(200, "Iron 10 mg").Text(), "A private note")
	ann.TakeDoseSteps("2026-05-23T09:00:00-05:00")
	ack := ben.Open("/care").Want(200, "Missed Iron").Find(`action="([^"]*/doses/\d+)"`)
	require.NotContains(t, ben.Send(ack).Want(200, "You have taken this on").Text(), "Acknowledge")
	ben.Open("/care/1").Want(200, "23 0/1 taken")
}
