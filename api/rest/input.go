package rest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/jsonshape"
)

const (
	// BodyLimit is the usual limit on a request's body, in bytes.
	BodyLimit = 1 << 20
	// A decoded entry takes far more memory than the two bytes of "0,".
	maxEntries = 20_000
	maxDepth   = 64
)

// Body reads a request's body, up to a limit in bytes.
func Body(c *gin.Context, limit int64) ([]byte, error) {
	tooLarge := fault.New(fault.TooLarge, "The body must be at most %d MB.", limit>>20)
	if c.Request.ContentLength > limit {
		return nil, tooLarge
	}
	body, err := io.ReadAll(http.MaxBytesReader(c.Writer, c.Request.Body, limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	}
	if err != nil {
		return nil, fault.OnField(fault.Invalid, "body", "was cut off")
	}
	return body, nil
}

// Decode reads a JSON body. An empty one counts as {}, and unknown fields are ignored.
func Decode[T any](c *gin.Context) (T, error) { return DecodeUpTo[T](c, BodyLimit) }

// DecodeUpTo is Decode for a route with a limit of its own.
func DecodeUpTo[T any](c *gin.Context, limit int64) (T, error) {
	body, err := Body(c, limit)
	if err != nil {
		var none T
		return none, err
	}
	return Unmarshal[T](body)
}

// Unmarshal is Decode for a body that has been read.
func Unmarshal[T any](body []byte) (none T, err error) {
	switch depth, entries := jsonshape.Measure(body); {
	case depth > maxDepth:
		return none, fault.OnField(fault.Invalid, "body", "must be nested at most %d deep", maxDepth)
	case entries > maxEntries:
		return none, fault.OnField(fault.Invalid, "body", "must have at most %d entries in all its arrays and objects", maxEntries)
	}
	return unmarshal[T](body)
}

func unmarshal[T any](body []byte) (T, error) {
	var value T
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff"))) // Windows tools write a byte-order mark
	if len(body) == 0 {
		return value, nil
	}
	if !utf8.Valid(body) {
		return value, fault.OnField(fault.Invalid, "body", "must be UTF-8")
	}
	err := json.Unmarshal(body, &value)
	if wrong, ok := fault.TypeMismatchIn(err); ok {
		return value, wrong.MustBe()
	}
	if err != nil {
		return value, fault.OnField(fault.Invalid, "body", "is not valid JSON: %v", err)
	}
	return value, nil
}

// PathID reads the number of a thing from the path. Anything else names no such thing.
func PathID(c *gin.Context, param, thing string) (int64, error) {
	id, err := input.ParseID(c.Param(param))
	if err != nil {
		return 0, fault.Missing(thing, c.Param(param))
	}
	return id, nil
}

// QueryInt reads an optional whole number from low to high.
func QueryInt(c *gin.Context, checks *fault.Checks, name string, fallback, low, high int) int {
	text := strings.TrimSpace(c.Query(name))
	if text == "" {
		return fallback
	}
	n, err := strconv.Atoi(text)
	if err != nil {
		checks.Fail(name, "must be a whole number between %d and %d", low, high)
		return fallback
	}
	return checks.Between(name, n, low, high)
}

// Query reads an optional parameter with a parser.
func Query[T any](c *gin.Context, checks *fault.Checks, name string, fallback T, parse func(string) (T, error)) T {
	if strings.TrimSpace(c.Query(name)) == "" {
		return fallback
	}
	return fault.Parse(checks, name, c.Query(name), parse)
}

// QueryPage reads page and limit.
func QueryPage(c *gin.Context, checks *fault.Checks) input.Page {
	return input.Page{Number: QueryInt(c, checks, "page", 1, 1, 1_000_000), Size: QueryInt(c, checks, "limit", 50, 1, 100)}
}

// List is a whole list.
type List[T any] struct {
	Data []T `json:"data"`
}

// Paged is one page of a list.
type Paged[T any] struct {
	Data       []T        `json:"data"`
	Pagination pagination `json:"pagination"`
}

type pagination struct {
	Page       int `json:"page"`
	Limit      int `json:"limit"`
	Total      int `json:"total"`
	TotalPages int `json:"totalPages"`
}

// PageOf returns data as one page of a list with total entries.
func PageOf[T any](data []T, page input.Page, total int) Paged[T] {
	return Paged[T]{data, pagination{page.Number, page.Size, total, (total + page.Size - 1) / page.Size}}
}

// CleanURL refuses a URL whose text a database would not take.
func CleanURL(c *gin.Context) error {
	clean := func(s string) bool { return utf8.ValidString(s) && !strings.ContainsRune(s, 0) }
	if !clean(c.Request.URL.Path) {
		return fault.New(fault.NotFound, "There is no such route.")
	}
	for name, values := range c.Request.URL.Query() {
		if !clean(strings.Join(values, "")) {
			return fault.OnField(fault.Invalid, strings.ToValidUTF8(name, "?"), "must be UTF-8 text")
		}
	}
	return nil
}

// DecodeFor reads the path's :id, which numbers a thing, and the body.
func DecodeFor[T any](c *gin.Context, thing string) (id int64, body T, err error) {
	if id, err = PathID(c, "id", thing); err == nil {
		body, err = Decode[T](c)
	}
	return id, body, err
}

// PathIDs reads the path's :id, and the number of a thing within that one.
func PathIDs(c *gin.Context, thing, param, inner string) (id, innerID int64, err error) {
	if id, err = PathID(c, "id", thing); err == nil {
		innerID, err = PathID(c, param, inner)
	}
	return id, innerID, err
}

// QueryBool reads an optional true or false, in any letter case.
func QueryBool(c *gin.Context, checks *fault.Checks, name string) bool {
	return c.Query(name) != "" && fault.OneOf(checks, name, c.Query(name), "true", "false") == "true"
}

// Confirmed serves a deletion of the path's :id whose body must confirm it.
func Confirmed(remove func(ctx context.Context, userID, id string, in input.Confirmation) error) Handler {
	return func(c *gin.Context) error {
		in, err := Decode[input.Confirmation](c)
		if err != nil {
			return err
		}
		return NoContent(c, remove(c.Request.Context(), User(c).ID, c.Param("id"), in))
	}
}
