package api

import (
	"context"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/port"
	"tend/models/accounts"
)

// Check returns nil if something is working.
type Check func(context.Context) error

type health struct {
	Status   string `json:"status"`
	Database string `json:"database,omitempty"`
	Temporal string `json:"temporal,omitempty"`
	Worker   string `json:"worker,omitempty"`
}

func mountHealth(routes rest.Routes, config Config) {
	routes.Group("", adminOrLocal).GET("/metrics", func(c *gin.Context) error {
		config.Metrics.ServeHTTP(c.Writer, c.Request)
		return nil
	})
	routes.GET("/healthz", func(c *gin.Context) error { return rest.OK(c, health{Status: "ok"}) })
	routes.GET("/readyz", func(c *gin.Context) error {
		ctx, cancel := context.WithTimeout(c.Request.Context(), 2*time.Second)
		defer cancel()
		body := health{"ok", "ok", "ok", "ok"}
		var checks sync.WaitGroup
		for result, check := range map[*string]Check{&body.Database: config.Store.Domains.DB.Ping, &body.Temporal: config.Temporal, &body.Worker: config.Workers} {
			checks.Go(func() {
				if err := check(ctx); err != nil {
					config.Log.Debug("not ready", "error", err)
					*result = "down"
				}
			})
		}
		checks.Wait()
		if body != (health{"ok", "ok", "ok", "ok"}) {
			body.Status = "down"
			return rest.JSON(c, http.StatusServiceUnavailable, body)
		}
		return rest.OK(c, body)
	})
}

// adminOrLocal also lets in a caller on this machine that has not come through a proxy, and is not another site's page.
func adminOrLocal(c *gin.Context) error {
	address, _ := netip.ParseAddr(c.RemoteIP())
	proxied := c.GetHeader("X-Forwarded-For")+c.GetHeader("Forwarded")+c.GetHeader("X-Real-Ip") != ""
	if address.IsLoopback() && !proxied && port.IsOwnHost(c.Request.Host) {
		return nil
	}
	return rest.LoggedIn(accounts.RoleAdmin)(c)
}
