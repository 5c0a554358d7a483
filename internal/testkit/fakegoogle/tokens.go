package fakegoogle

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"slices"
	"strings"
)

// ExpireAccessTokens ends the access tokens given so far. Refresh tokens still work.
func (g *Google) ExpireAccessTokens() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	clear(g.accessTokens)
}

// Refreshes returns how often a refresh token was presented.
func (g *Google) Refreshes() int {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.refreshes
}

func oauthError(status int, code, description string) answer {
	return answer{status, object{"error": code, "error_description": description}}
}

func (g *Google) token(r *http.Request) answer {
	if r.PostFormValue("client_id") != clientID || r.PostFormValue("client_secret") != clientSecret {
		return oauthError(http.StatusUnauthorized, "invalid_client", "Unauthorized")
	}
	switch r.PostFormValue("grant_type") {
	case "authorization_code":
		return g.redeem(r)
	case "refresh_token":
		g.refreshes++
		if given := g.refreshTokens[r.PostFormValue("refresh_token")]; given != nil {
			return answer{http.StatusOK, g.issue(given)}
		}
		return oauthError(http.StatusBadRequest, "invalid_grant", "Token has been expired or revoked.")
	}
	return oauthError(http.StatusBadRequest, "unsupported_grant_type", "Invalid grant_type")
}

func (g *Google) redeem(r *http.Request) answer {
	code := r.PostFormValue("code")
	given := g.codes[code]
	delete(g.codes, code)
	proof := sha256.Sum256([]byte(r.PostFormValue("code_verifier")))
	switch {
	case given == nil:
		return oauthError(http.StatusBadRequest, "invalid_grant", "Bad Request")
	case given.redirect != r.PostFormValue("redirect_uri"):
		return oauthError(http.StatusBadRequest, "redirect_uri_mismatch", "Bad Request")
	case given.challenge != base64.RawURLEncoding.EncodeToString(proof[:]):
		return oauthError(http.StatusBadRequest, "invalid_grant", "Invalid code verifier.")
	}
	body := g.issue(given)
	if given.offline {
		refreshToken := "1//" + rand.Text()
		g.refreshTokens[refreshToken] = given
		body["refresh_token"] = refreshToken
	}
	return answer{http.StatusOK, body}
}

func (g *Google) issue(given *grant) object {
	accessToken := "ya29." + rand.Text()
	g.accessTokens[accessToken] = given
	return object{"access_token": accessToken, "token_type": "Bearer", "expires_in": 3599, "scope": strings.Join(given.scopes, " ")}
}

func (g *Google) revoke(r *http.Request) answer {
	given := g.refreshTokens[r.FormValue("token")]
	if given == nil {
		return oauthError(http.StatusBadRequest, "invalid_token", "Token expired or revoked")
	}
	g.endAccess(given.user)
	return answer{http.StatusOK, object{}}
}

func (g *Google) bearer(r *http.Request) *grant {
	return g.accessTokens[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]
}

func (g *Google) userInfo(r *http.Request) answer {
	given := g.bearer(r)
	if given == nil {
		return oauthError(http.StatusUnauthorized, "invalid_request", "Invalid Credentials")
	}
	u := given.user
	body := object{"sub": u.subject}
	if slices.Contains(given.scopes, "email") {
		body["email"], body["email_verified"] = u.Email, !u.Unverified
	}
	if domain := u.hostedDomain(); domain != "" {
		body["hd"] = domain
	}
	if slices.Contains(given.scopes, "profile") {
		body["name"], body["picture"] = u.Name, "https://photos.example/"+u.subject
	}
	return answer{http.StatusOK, body}
}
