package calendars

import (
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/calendars"
)

const (
	callbackPath = "/api/auth/google/callback"
	stateCookie  = "tend_google_state"
)

type signInStart struct {
	AuthURL string `json:"auth_url"`
	State   string `json:"state"`
}

func (h handlers) beginSignIn(c *gin.Context) error {
	in, err := rest.Decode[calendars.SignInInput](c)
	if err != nil {
		return err
	}
	in.SignedIn = rest.Login(c)
	authURL, state, err := h.services().BeginGoogleSignIn(c.Request.Context(), h.publicURL+callbackPath, in)
	if err != nil {
		return err
	}
	http.SetCookie(c.Writer, &http.Cookie{
		Name: stateCookie, Value: state, Path: callbackPath, MaxAge: 600, HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(h.publicURL, "https:"),
	})
	return rest.OK(c, signInStart{authURL, state})
}

type signedIn struct {
	Token string `json:"token"`
	User  struct {
		person
		PhotoURL  *string   `json:"profile_photo_url"`
		CreatedAt time.Time `json:"created_at"`
	} `json:"user"`
	IsNew bool `json:"is_new_user"`
}

func (h handlers) welcome(c *gin.Context, status int, user *accounts.User, isNew bool) (err error) {
	answer := signedIn{IsNew: isNew}
	answer.User.person, answer.User.PhotoURL, answer.User.CreatedAt = *personOf(user), rest.OrNull(user.ProfilePhotoURL), user.CreatedAt
	if answer.Token, err = h.tokens.Issue(user); err != nil {
		return err
	}
	return rest.JSON(c, status, answer)
}

func (h handlers) finishSignIn(c *gin.Context) error {
	// An app has no cookie, and compares the state itself.
	if begun, err := c.Cookie(stateCookie); err == nil && begun != c.Query("state") {
		return fault.New(fault.Forbidden, "CSRF validation failed: this browser began another sign-in.")
	}
	user, isNew, err := h.services().FinishGoogleSignIn(c.Request.Context(), h.publicURL+callbackPath, c.Query("code"), c.Query("state"))
	if err != nil {
		return err
	}
	return h.welcome(c, http.StatusOK, user, isNew)
}

func (h handlers) register(c *gin.Context) error {
	in, err := rest.Decode[calendars.Registration](c)
	if err != nil {
		return err
	}
	user, err := h.store.RegisterInvitee(c.Request.Context(), c.Param("id"), in)
	if err != nil {
		return err
	}
	return h.welcome(c, http.StatusCreated, user, true)
}
