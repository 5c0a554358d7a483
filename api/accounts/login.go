package accounts

import (
	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/models/accounts"
)

type credentials struct {
	Email    string `json:"email"`
	Password string `json:"password"`
}

type session struct {
	Token string `json:"token"`
}

func (h handlers) login(c *gin.Context) error {
	in, err := rest.Decode[credentials](c)
	if err != nil {
		return err
	}
	user, err := h.store.Login(c.Request.Context(), in.Email, in.Password, rest.ClientNetwork(c))
	if err != nil {
		return err
	}
	return h.startSession(c, user)
}

func (h handlers) changePassword(c *gin.Context) error {
	in, err := rest.Decode[accounts.PasswordChange](c)
	if err != nil {
		return err
	}
	user, err := h.store.ChangePassword(c.Request.Context(), rest.User(c), in, rest.ClientNetwork(c))
	if err != nil {
		return err
	}
	return h.startSession(c, user)
}

func (h handlers) startSession(c *gin.Context, user *accounts.User) error {
	token, err := h.tokens.Issue(user)
	if err != nil {
		return err
	}
	c.Header("X-Refreshed-Token", "") // one made from the old token would be void
	return rest.OK(c, session{token})
}
