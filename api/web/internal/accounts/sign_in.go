package accounts

import (
	"cmp"
	"strings"

	"tend/api/rest"
	"tend/api/web/internal/kit"
)

type signInView struct {
	*kit.Visit
	Next      string
	HasGoogle bool
}

const signedOut = "You are signed out."

// JustSignedOut tells the page's script to end this browser's subscription. A login that has only expired keeps it.
func (p signInView) JustSignedOut() bool { return strings.HasPrefix(p.Flash.Text, signedOut) }

func nextPath(v *kit.Visit) string {
	return kit.LocalPath(cmp.Or(v.Text("next"), v.Query("next")), "/")
}

func (h handlers) showSignIn(v *kit.Visit) error {
	v.User = nil // they may be changing accounts
	return v.Show("sign_in", signInView{v, nextPath(v), h.Services().Google != nil})
}

func (h handlers) signIn(v *kit.Visit) error {
	user, err := h.store.Login(v.Ctx, v.Text("email"), v.Typed.Get("password"), rest.ClientNetwork(v.Gin))
	if err != nil {
		return err
	}
	return v.Finish(v.StartSession(user), nextPath(v), "")
}

func (h handlers) signOut(v *kit.Visit) error {
	v.EndSession()
	hadNotifications, err := h.Messages.ForgetBrowser(v.Ctx, v.Text("endpoint"))
	if hadNotifications {
		return v.Finish(err, "/sign-in", signedOut+" This browser gets no more reminders or alerts, and keeps no offline copy.")
	}
	return v.Finish(err, "/sign-in", signedOut+" This browser keeps no offline copy, and gets no notifications.")
}
