// Package cases serves midwives' cases, their events and their alerts. It uses the cases store, and
// rest.Tokens to issue and recheck tokens.
package cases

import (
	"cmp"
	"encoding/base64"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/skip2/go-qrcode"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/cases"
)

type handlers struct {
	store    *cases.Store
	tokens   rest.Tokens
	stopping <-chan struct{}
}

// AddRoutes adds the routes. Open streams end when stopping is closed.
func AddRoutes(routes rest.Routes, store *cases.Store, tokens rest.Tokens, stopping <-chan struct{}) {
	h := handlers{store, tokens, stopping}
	routes.POST("/api/v1/cases/initiate", h.initiate)
	routes.POST("/api/v1/cases/join", h.join)

	both := routes.Group("/api/v1", rest.WomanOrMidwife)
	both.POST("/events/sync", h.sync)
	both.GET("/cases/:id", h.get)
	both.GET("/cases/:id/status", h.status)
	both.POST("/cases/:id/rotate-join-code", h.rotate)
	both.GET("/cases/:id/events", h.feed)
	both.GET("/cases/:id/stream", h.stream)
	both.GET("/cases/:id/alerts", h.alerts)

	midwife := routes.Group("/api/v1", rest.LoggedIn(accounts.RoleMidwife))
	midwife.POST("/cases", h.create)
	midwife.GET("/cases", h.list)
	midwife.POST("/cases/claim", h.claim)
	midwife.PATCH("/cases/:id", h.update)
	midwife.POST("/cases/:id/transfer", h.transfer)
	midwife.POST("/cases/:id/close", h.close)
	midwife.GET("/alerts", h.alerts)
	midwife.POST("/cases/:id/alerts/:alert/ack", h.answer(labor.AlertAck))
	midwife.POST("/cases/:id/alerts/:alert/resolve", h.answer(labor.AlertResolve))
	midwife.GET("/midwives", h.colleagues)
	midwife.GET("/cases/:id/handover", h.handover)
	midwife.GET("/midwives/me", h.profile)
	midwife.PATCH("/midwives/me", h.updateProfile)
	midwife.GET("/midwives/me/cover", h.covers)
	midwife.PUT("/midwives/me/cover", h.addCover)
	midwife.DELETE("/midwives/me/cover/:id", h.endCover)
	midwife.GET("/midwives/on-call", h.onCall)
}

type codeRequest struct {
	JoinCode string `json:"join_code"`
	cases.CaseInput
}

type codeAnswer struct {
	CaseID    string     `json:"case_id"`
	JoinCode  string     `json:"join_code"`
	QR        string     `json:"join_code_qr"`
	ExpiresAt *time.Time `json:"join_code_expires_at"`
	Token     string     `json:"token,omitempty"`
}

func withCode(c *gin.Context, respond func(*gin.Context, codeAnswer) error, coded cases.CodedCase, token string) error {
	png, err := qrcode.Encode(coded.Code, qrcode.Medium, -8) // 8 pixels a module
	if err != nil {
		return err
	}
	return respond(c, codeAnswer{coded.ID, coded.Code, "data:image/png;base64," + base64.StdEncoding.EncodeToString(png), coded.JoinCodeExpiresAt, token})
}

func (h handlers) initiate(c *gin.Context) error {
	opened, err := h.store.InitiateCase(c.Request.Context(), rest.ClientNetwork(c))
	if err != nil {
		return err
	}
	token, err := h.tokens.IssueForCase(opened.ID)
	if err != nil {
		return err
	}
	return withCode(c, rest.Created, opened, token)
}

func (h handlers) create(c *gin.Context) error {
	in, err := rest.Decode[cases.CaseInput](c)
	if err != nil {
		return err
	}
	opened, err := h.store.OpenCase(c.Request.Context(), rest.User(c), in)
	if err != nil {
		return err
	}
	return withCode(c, rest.Created, opened, "")
}

func (h handlers) claim(c *gin.Context) error {
	in, err := rest.Decode[codeRequest](c)
	if err != nil {
		return err
	}
	claimed, err := h.store.ClaimCase(c.Request.Context(), rest.User(c), in.JoinCode, in.CaseInput)
	if err != nil {
		return err
	}
	return withCode(c, rest.OK, claimed, "")
}

func (h handlers) rotate(c *gin.Context) error {
	rotated, err := h.store.RotateJoinCode(c.Request.Context(), rest.Actor(c), c.Param("id"))
	if err != nil {
		return err
	}
	return withCode(c, rest.OK, rotated, "")
}

type joined struct {
	caseStatus
	Token string `json:"token"`
}

func (h handlers) join(c *gin.Context) error {
	in, err := rest.Decode[codeRequest](c)
	if err != nil {
		return err
	}
	found, err := h.store.JoinCase(c.Request.Context(), in.JoinCode, rest.ClientNetwork(c))
	if err != nil {
		return err
	}
	token, err := h.tokens.IssueForCase(found.ID)
	if err != nil {
		return err
	}
	return rest.OK(c, joined{statusOf(found), token})
}

func (h handlers) ownCase(c *gin.Context) (*cases.Case, error) {
	return h.store.Case(c.Request.Context(), rest.Actor(c), c.Param("id"))
}

func (h handlers) status(c *gin.Context) error {
	found, err := h.ownCase(c)
	if err != nil {
		return err
	}
	return rest.OK(c, statusOf(found))
}

// show answers with the case that an operation returned, as the caller may see it.
func (h handlers) show(c *gin.Context) func(*cases.Case, error) error {
	return func(found *cases.Case, err error) error {
		if err != nil {
			return err
		}
		contacts, err := h.store.ContactsOf(c.Request.Context(), found)
		if err != nil {
			return err
		}
		return rest.OK(c, viewOf(found, rest.User(c) != nil, true).with(contacts))
	}
}

func (h handlers) get(c *gin.Context) error { return h.show(c)(h.ownCase(c)) }

func (h handlers) close(c *gin.Context) error {
	return h.show(c)(h.store.CloseCase(c.Request.Context(), rest.User(c), c.Param("id")))
}

func (h handlers) update(c *gin.Context) error {
	in, err := rest.Decode[cases.CaseInput](c)
	if err != nil {
		return err
	}
	return h.show(c)(h.store.UpdateCase(c.Request.Context(), rest.User(c), c.Param("id"), in))
}

type transferRequest struct {
	MidwifeID string `json:"midwife_id"`
	Email     string `json:"email"`
}

func (h handlers) transfer(c *gin.Context) error {
	in, err := rest.Decode[transferRequest](c)
	if err != nil {
		return err
	}
	return h.show(c)(h.store.TransferCase(c.Request.Context(), rest.User(c), c.Param("id"), cmp.Or(in.MidwifeID, in.Email)))
}

type caseList struct {
	Cases []caseView `json:"cases"`
	cursors
}

func (h handlers) list(c *gin.Context) error {
	var checks fault.Checks
	closed := fault.OneOf(&checks, "status", cmp.Or(c.Query("status"), "active"), "active", "closed") == "closed"
	full := fault.OneOf(&checks, "view", cmp.Or(c.Query("view"), "summary"), "summary", "full") == "full"
	page, err := h.readListPage(c, &checks)
	if err != nil {
		return err
	}
	rows, more, err := h.store.Cases(c.Request.Context(), rest.User(c), closed, page.before, page.limit)
	if err != nil {
		return err
	}
	if more {
		page.continueBefore(rows[len(rows)-1].Number)
	}
	return rest.OK(c, caseList{rest.Map(rows, func(row *cases.Case) caseView { return viewOf(row, true, full) }), page.cursors})
}
