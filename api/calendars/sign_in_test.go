package calendars_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/outside/google"
	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakegoogle"
	"tend/models/accounts"
)

type googleRig struct {
	*apirig.Rig
	google *fakegoogle.Google
	admin  apirig.Person
}

func newGoogleRig(t *testing.T) *googleRig {
	r := &googleRig{Rig: apirig.New(t), google: fakegoogle.Start(t)}
	r.Config.Calendars.Google, r.admin = google.New(r.google.Config()), r.Person("admin", accounts.RoleAdmin)
	return r
}

// callback has a client begin a sign-in and a person consent, and returns where Google sends them.
func (r *googleRig) callback(begins apitest.Client, body object, who fakegoogle.Account) string {
	code, state := r.google.Consent(begins.Post("/api/auth/google/initiate", body).Want(200).Str("auth_url"), who)
	return "/api/auth/google/callback?" + url.Values{"code": {code}, "state": {state}}.Encode()
}

func (r *googleRig) signIn(begins apitest.Client, who fakegoogle.Account) apitest.Response {
	return r.Get(r.callback(begins, nil, who))
}

func (r *googleRig) edit(p apirig.Person, fields object) {
	r.admin.Patch("/api/v1/admin/users/"+p.ID, fields).Want(200)
}

func TestGoogleEntersByAddressOnlyWhereItHostsIt(t *testing.T) {
	r := newGoogleRig(t)
	for i, c := range []struct {
		who    fakegoogle.Account
		status int
	}{
		{fakegoogle.Account{Email: "Ann@Gmail.com"}, 200},
		{fakegoogle.Account{Email: "ann@googlemail.com"}, 200},
		{fakegoogle.Account{Email: "ann@example.com"}, 200},
		{fakegoogle.Account{Email: "bob@example.com", Personal: true}, 403},
		{fakegoogle.Account{Email: "ann@outlook.example"}, 403},
		{fakegoogle.Account{Email: "ann@notgmail.com"}, 403},
		{fakegoogle.Account{Email: "ann@gmail.com.example"}, 403},
	} {
		p := r.Patient(string(rune('a' + i)))
		r.edit(p, object{"email": c.who.Email})
		if answer := r.signIn(r.Client, c.who).Want(c.status); c.status == 200 {
			answer.Has(`{"user.id":%q}`, p.ID)
		} else {
			require.Contains(t, answer.Body, "Sign in with your password, then connect Google")
		}
	}
}

func TestAnyOtherAddressIsLinkedOnlyFromItsOwnLogin(t *testing.T) {
	r := newGoogleRig(t)
	ann, bob := r.Patient("ann"), r.Patient("bob")
	hers := fakegoogle.Account{Email: ann.Email, Personal: true}
	bot := r.As(ann.Post("/api/users/me/tokens", object{"name": "bot"}).Want(201).Str("token"))
	r.signIn(bot, hers).Want(403)
	r.signIn(bob.Client, hers).Want(403)
	require.Contains(t, r.signIn(ann.Client, fakegoogle.Account{Email: "other@outlook.example"}).Want(403).Body, "that has your Tend address")
	begun := r.callback(bob.Client, nil, fakegoogle.Account{Email: bob.Email, Personal: true})
	r.edit(bob, object{"password": "a new password"})
	r.Get(begun).Want(403)
	require.Empty(t, r.DB.Column("SELECT subject FROM google_accounts"))

	r.signIn(ann.Client, hers).Want(200).Has(`{"user.id":%q}`, ann.ID)
	ann.Get("/api/users/me/account-changes").Has(`{"data.0.[field,new_value]":["google","ann@example.com"]}`)
	r.edit(ann, object{"password": "a new password"})
	r.signIn(r.Client, hers).Want(200).Has(`{"user.id":%q}`, ann.ID)

	r.DB.Column("DELETE FROM account_changes") // a link may be older than the log
	r.edit(ann, object{"password": "a newer password", "email": "moved@example.com"})
	r.signIn(r.Client, hers).Want(200).Has(`{"user.id":%q}`, ann.ID)
}

func TestAnAddressThatGoogleDoesNotHostMakesNoAccount(t *testing.T) {
	r := newGoogleRig(t)
	r.DB.OpenSignup = true
	ann, gran := r.Patient("ann"), fakegoogle.Account{Email: "gran@outlook.example"}
	r.signIn(r.Client, gran).Want(403)
	invited := object{"invitation_token": r.Team(ann, "Emma", apirig.Game).Invite(ann, gran.Email).Str("invitations.0.token")}
	r.Get(r.callback(r.Client, invited, gran)).Want(403)
	r.Get(r.callback(ann.Client, invited, gran)).Want(403)
	r.admin.Get("/api/v1/admin/users").Has(`{"total":2}`)
	r.signIn(r.Client, fakegoogle.Account{Email: "gran@gmail.com"}).Want(200).Has(`{"is_new_user":true}`)
}

func TestAResetUnlinksAGoogleAccountThatCameInByAnotherAddress(t *testing.T) {
	r := newGoogleRig(t)
	ann, eve := r.Patient("ann"), fakegoogle.Account{Email: "eve@gmail.com"}
	r.edit(ann, object{"email": eve.Email})
	r.signIn(r.Client, eve).Want(200)
	r.edit(ann, object{"email": ann.Email, "password": "a new password"})
	r.signIn(r.Client, eve).Want(403)
	r.signIn(r.Client, fakegoogle.Account{Email: ann.Email}).Want(200)
}
