package accounts

import (
	"cmp"

	"tend/api/rest"
	"tend/api/web/internal/kit"
)

type signInView struct {
	*kit.Visit
	Next      string
	HasGoogle bool
}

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
	return v.Finish(nil, "/sign-in", "You are signed out.")
}
