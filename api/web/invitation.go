package web

import (
	"cmp"

	"tend/internal/fault"
	"tend/models"
)

type invitationPage struct {
	*visit
	Invitation *models.Invitation
	// Key comes only with the link in the mail, and lets its holder make the account.
	Key string
}

func invitation(v *visit) error {
	pending, err := v.Store.PendingInvitation(v.ctx, v.c.Param("token"))
	if fault.Is(err, fault.NotFound) {
		return fault.New(fault.NotFound, "There is no such invitation: it has been used, has expired or was withdrawn. If you accepted it, its events are in your family week.")
	}
	if err != nil {
		return err
	}
	return v.show("invitation", invitationPage{v, pending, cmp.Or(v.text("key"), v.c.Query("key"))})
}

func answerInvitation(v *visit) error {
	answer, news := models.InvitationAccepted, "You have joined the calendar."
	if v.text("answer") == "decline" {
		answer, news = models.InvitationDeclined, "You have declined the invitation."
	}
	_, err := v.Store.AnswerInvitation(v.ctx, v.User, v.c.Param("token"), answer)
	return v.done(err, "/family", news)
}

func register(v *visit) error {
	in := models.Registration{Key: v.text("key"), Name: v.text("name"), Password: v.typed.Get("password"), TZ: v.text("tz")}
	user, err := v.Store.RegisterInvitee(v.ctx, v.c.Param("token"), in)
	if err != nil {
		return err
	}
	return v.done(v.startSession(user), "/family", "Welcome to Tend. You have joined the calendar.")
}
