package cases

import (
	"encoding/base64"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
)

// A cursor is a place in the one order of all events, or in a list read newest first.
const (
	afterEvent = "after:"
	beforeItem = "before:"

	maxPage = 200
)

func cursor(kind string, n int64) string {
	return base64.RawURLEncoding.EncodeToString(strconv.AppendInt([]byte(kind), n, 10))
}

// readCursor returns fallback when there is none. last is the newest position there is.
func readCursor(checks *fault.Checks, kind, text string, fallback, last int64) int64 {
	if text == "" || text == "null" {
		return fallback
	}
	return fault.Parse(checks, "cursor", text, func(text string) (int64, error) {
		decoded, _ := base64.RawURLEncoding.DecodeString(text)
		n, err := strconv.ParseInt(strings.TrimPrefix(string(decoded), kind), 10, 64)
		if err != nil || n < 0 || n > last || cursor(kind, n) != text {
			return 0, errors.New("must be one that this route gave; leave it out to start again")
		}
		return n, nil
	})
}

// readPosition reads an event cursor, and returns every problem that checks has found.
func (h handlers) readPosition(c *gin.Context, checks *fault.Checks, text string) (int64, error) {
	last, err := h.store.LastPosition(c.Request.Context())
	if err != nil {
		return 0, err
	}
	position := readCursor(checks, afterEvent, text, 0, last)
	return position, checks.Err()
}

type cursors struct {
	Server string  `json:"server_cursor"`
	Next   *string `json:"next_cursor"`
}

type listPage struct {
	before int64
	limit  int
	cursors
}

// readListPage takes the server cursor before the list is read, so a sync from it misses no later change.
func (h handlers) readListPage(c *gin.Context, checks *fault.Checks) (listPage, error) {
	last, err := h.store.LastPosition(c.Request.Context())
	if err != nil {
		return listPage{}, err
	}
	page := listPage{
		before:  readCursor(checks, beforeItem, c.Query("cursor"), math.MaxInt64, last),
		limit:   rest.QueryInt(c, checks, "limit", 50, 1, maxPage),
		cursors: cursors{Server: cursor(afterEvent, last)},
	}
	return page, checks.Err()
}

func (p *listPage) continueBefore(n int64) { p.Next = new(cursor(beforeItem, n)) }
