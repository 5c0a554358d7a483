package fakegoogle

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"google.golang.org/api/calendar/v3"
)

// workspace is the one domain whose organization has Google Workspace.
const workspace = "example.com"

// Account is a person at the consent page. Anyone can make one with an address
// that Google does not host, and it stays verified after they lose that mailbox.
type Account struct {
	Email, Name                string
	Unverified, DeniesCalendar bool
	// Personal: the address is in the Workspace's domain, but this is another account, which the organization does not manage.
	Personal bool
}

// hostedDomain is empty for Gmail too.
func (a Account) hostedDomain() string {
	if a.Personal || !strings.HasSuffix(strings.ToLower(a.Email), "@"+workspace) {
		return ""
	}
	return workspace
}

// grant is one consent, shared by the code and the tokens that come of it.
type grant struct {
	user                *user
	scopes              []string
	redirect, challenge string
	offline             bool
}

// Consent has a person agree on the page at authURL, and returns what Google then
// sends to the redirect URL.
func (g *Google) Consent(authURL string, who Account) (code, state string) {
	g.t.Helper()
	address, rawQuery, _ := strings.Cut(authURL, "?")
	query, err := url.ParseQuery(rawQuery)
	if err != nil || address != g.server.URL+"/o/oauth2/v2/auth" || query.Get("client_id") != clientID ||
		query.Get("response_type") != "code" || query.Get("redirect_uri") == "" || query.Get("code_challenge_method") != "S256" {
		g.t.Fatalf("not a valid consent page: %s", authURL)
	}
	scopes := slices.DeleteFunc(strings.Fields(query.Get("scope")), func(scope string) bool {
		return who.DeniesCalendar && scope == calendar.CalendarEventsScope
	})

	g.mutex.Lock()
	defer g.mutex.Unlock()
	key := who.Email
	if who.Personal {
		key = "personal " + key
	}
	u := g.user(key)
	first := u.Email == "" || u.revoked
	u.Account, u.revoked = who, false
	code = "4/" + rand.Text()
	g.codes[code] = &grant{
		user: u, scopes: scopes, redirect: query.Get("redirect_uri"), challenge: query.Get("code_challenge"),
		offline: query.Get("access_type") == "offline" && (first || query.Get("prompt") == "consent"),
	}
	return code, query.Get("state")
}

// RevokeAccess is the user removing Tend in their Google settings. Their events stay.
func (g *Google) RevokeAccess(email string) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.endAccess(g.user(email))
}

// Revoked reports whether the user or Tend has ended access since the last consent.
func (g *Google) Revoked(email string) bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.user(email).revoked
}

func (g *Google) endAccess(u *user) {
	u.revoked = true
	for _, grants := range []map[string]*grant{g.codes, g.refreshTokens, g.accessTokens} {
		maps.DeleteFunc(grants, func(_ string, given *grant) bool { return given.user == u })
	}
}

// subject is 21 digits, like a real one: too long for an int64.
func subject(email string) string {
	sum := sha256.Sum256([]byte(email))
	return fmt.Sprintf("1%020d", binary.BigEndian.Uint64(sum[:]))
}
