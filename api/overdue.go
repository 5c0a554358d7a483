package api

import (
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/models/accounts"
	"tend/models/db"
)

type overdueWork struct {
	Work       string    `json:"work"`
	AgeSeconds float64   `json:"age_seconds"`
	Stuck      bool      `json:"stuck"`
	Late       int       `json:"late"`
	Rows       []lateRow `json:"rows"`
}

type lateRow struct {
	WorkflowID string    `json:"workflow_id"`
	DueAt      time.Time `json:"due_at"`
}

func mountOverdue(routes rest.Routes, store *db.Database) {
	routes.Group("/api/v1/admin", rest.LoggedIn(accounts.RoleAdmin)).GET("/overdue", func(c *gin.Context) error {
		list, err := store.OverdueWork(c.Request.Context())
		if err != nil {
			return err
		}
		return rest.OK(c, struct {
			Data []overdueWork `json:"data"`
		}{rest.Map(list, func(o db.Overdue) overdueWork {
			return overdueWork{o.Work, o.Age.Seconds(), o.Stuck(), o.Late, rest.Map(o.Rows, func(row db.LateRow) lateRow { return lateRow{row.WorkflowID(), row.DueAt} })}
		})})
	})
}
