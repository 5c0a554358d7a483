// Package accounts serves login, a person's own account and inbox, and the admin's users.
package accounts

import (
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/outside/ntfy"
	"tend/models"
)

type handlers struct {
	store     *models.Store
	sessions  rest.Sessions
	push      *ntfy.Server
	publicURL string
}

// Mount adds the routes.
func Mount(routes rest.Routes, sessions rest.Sessions, push *ntfy.Server, publicURL string) {
	h := handlers{sessions.Store, sessions, push, publicURL}
	routes.POST("/api/v1/auth/login", h.login)

	own := routes.Group("/api", rest.LoggedIn())
	own.GET("/users/me", h.me)
	own.PATCH("/users/me", h.updateMe)
	own.DELETE("/users/me", h.deleteMe)
	own.POST("/users/me/password", h.changePassword)
	own.POST("/users/me/tokens", h.createToken)
	own.GET("/users/me/tokens", h.listTokens)
	own.DELETE("/users/me/tokens/:id", h.revokeToken)
	own.GET("/users/me/account-changes", h.ownChanges)
	own.GET("/notifications", h.inbox)

	admin := routes.Group("/api/v1/admin", rest.LoggedIn(models.RoleAdmin))
	admin.POST("/users", h.createUser)
	admin.GET("/users", h.listUsers)
	admin.PATCH("/users/:id", h.updateUser)
	admin.GET("/account-changes", h.allChanges)
}

type notification struct {
	ID        int64                `json:"id"`
	Kind      models.Kind          `json:"kind"`
	Text      string               `json:"text"`
	State     models.DeliveryState `json:"state"`
	Channel   *models.Channel      `json:"channel"`
	CreatedAt time.Time            `json:"created_at"`
}

func (h handlers) inbox(c *gin.Context) error {
	var checks fault.Checks
	page := rest.QueryPage(c, &checks)
	if err := checks.Err(); err != nil {
		return err
	}
	rows, total, err := h.store.Inbox(c.Request.Context(), rest.User(c).ID, page)
	if err != nil {
		return err
	}
	return rest.OK(c, rest.PageOf(rest.Map(rows, func(d *models.Delivery) notification {
		return notification{d.ID, d.Kind, d.Message.At(h.publicURL).Text(), d.State, rest.OrNull(d.Channel), d.CreatedAt}
	}), page, total))
}
