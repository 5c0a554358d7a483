// Package rest holds what every API surface shares: errors, bodies, who is calling, and limits. It reads the
// accounts and cases stores only to check a token, and imports no surface.
package rest

import (
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/shopspring/decimal"
)

// Handler answers a request, or returns the error to answer with.
type Handler func(*gin.Context) error

// Gin adapts a Handler. An error also stops the handlers after it.
func (h Handler) Gin(c *gin.Context) {
	if err := h(c); err != nil {
		Fail(c, err)
	}
}

// Routes is a place to add routes, behind some guards.
type Routes struct{ group *gin.RouterGroup }

// NewRoutes returns the root of an engine.
func NewRoutes(engine *gin.Engine) Routes { return Routes{&engine.RouterGroup} }

// Group returns the routes under a prefix, which run only if every guard passes.
func (r Routes) Group(prefix string, guards ...Handler) Routes {
	group := r.group.Group(prefix)
	for _, guard := range guards {
		group.Use(guard.Gin)
	}
	return Routes{group}
}

func (r Routes) GET(path string, h Handler)    { r.group.GET(path, h.Gin) }
func (r Routes) POST(path string, h Handler)   { r.group.POST(path, h.Gin) }
func (r Routes) PUT(path string, h Handler)    { r.group.PUT(path, h.Gin) }
func (r Routes) PATCH(path string, h Handler)  { r.group.PATCH(path, h.Gin) }
func (r Routes) DELETE(path string, h Handler) { r.group.DELETE(path, h.Gin) }

// OK answers 200.
func OK[T any](c *gin.Context, body T) error { return JSON(c, http.StatusOK, body) }

// Created answers 201.
func Created[T any](c *gin.Context, body T) error { return JSON(c, http.StatusCreated, body) }

// JSON answers with any status.
func JSON[T any](c *gin.Context, status int, body T) error {
	c.JSON(status, body)
	return nil
}

// NoContent answers 204, unless there is an error to answer with.
func NoContent(c *gin.Context, err error) error {
	if err == nil {
		c.Status(http.StatusNoContent)
	}
	return err
}

// Map converts rows to their JSON form. The result is never nil, so it encodes as [].
func Map[Row, View any](rows []Row, view func(Row) View) []View {
	views := make([]View, len(rows))
	for i, row := range rows {
		views[i] = view(row)
	}
	return views
}

// OrNull makes an empty string encode as null.
func OrNull[T ~string](s T) *T {
	if s == "" {
		return nil
	}
	return &s
}

// Number writes a decimal as a JSON number, digit for digit. Nil gives null.
func Number(d *decimal.Decimal) *json.Number {
	if d == nil {
		return nil
	}
	return new(json.Number(d.String()))
}
