package accounts

import (
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/models/accounts"
)

type tokenRequest struct {
	Name string `json:"name"`
}

type apiToken struct {
	ID        string    `json:"id"`
	Name      string    `json:"name"`
	Token     string    `json:"token,omitempty"` // shown once
	CreatedAt time.Time `json:"created_at"`
}

func (h handlers) createToken(c *gin.Context) error {
	in, err := rest.Decode[tokenRequest](c)
	if err != nil {
		return err
	}
	token, secret, err := h.store.CreateAPIToken(c.Request.Context(), rest.User(c).ID, in.Name)
	if err != nil {
		return err
	}
	return rest.Created(c, apiToken{token.ID, token.Name, secret, token.CreatedAt})
}

func (h handlers) listTokens(c *gin.Context) error {
	tokens, err := h.store.APITokens(c.Request.Context(), rest.User(c).ID)
	if err != nil {
		return err
	}
	return rest.OK(c, rest.List[apiToken]{Data: rest.Map(tokens, func(t *accounts.APIToken) apiToken {
		return apiToken{ID: t.ID, Name: t.Name, CreatedAt: t.CreatedAt}
	})})
}

func (h handlers) revokeToken(c *gin.Context) error {
	return rest.NoContent(c, h.store.RevokeAPIToken(c.Request.Context(), rest.User(c).ID, c.Param("id")))
}
