package calendars

import (
	"cmp"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/calendars"
)

type invitationView struct {
	*kit.Visit
	Invitation *calendars.Invitation
	// Key comes only with the link in the mail, and lets its holder make the account.
	Key       string
	HasGoogle bool
}

func (h handlers) showInvitation(v *kit.Visit) error {
	pending, err := h.store.PendingInvitation(v.Ctx, v.Param("token"))
	if fault.Is(err, fault.NotFound) {
		return fault.New(fault.NotFound, "There is no such invitation: it has been used, has expired or was withdrawn. If you accepted it, its events are in your family week.")
	}
	if err != nil {
		return err
	}
	return v.Show("invitation", invitationView{v, pending, cmp.Or(v.Text("key"), v.Query("key")), h.services().Google != nil})
}

func (h handlers) answerInvitation(v *kit.Visit) error {
	answer, news := calendars.InvitationAccepted, "You have joined the calendar."
	if v.Text("answer") == "decline" {
		answer, news = calendars.InvitationDeclined, "You have declined the invitation."
	}
	_, err := h.store.AnswerInvitation(v.Ctx, v.User, v.Param("token"), answer)
	return v.Finish(err, "/family", news)
}

func (h handlers) registerInvitee(v *kit.Visit) error {
	in := calendars.Registration{Key: v.Text("key"), Name: v.Text("name"), Password: v.Typed.Get("password"), TZ: v.Text("tz")}
	user, err := h.store.RegisterInvitee(v.Ctx, v.Param("token"), in)
	if err != nil {
		return err
	}
	return v.Finish(v.StartSession(user), "/family", "Welcome to Tend. You have joined the calendar.")
}
