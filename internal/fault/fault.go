// Package fault is the one error type that may reach a client. Any other error
// is logged and reported as "internal".
package fault

import (
	"errors"
	"fmt"
	"time"
)

// Code says what kind of thing went wrong. Each API surface maps it to its own
// status and body.
type Code string

const (
	Invalid          Code = "VALIDATION_ERROR"
	Unauthenticated  Code = "UNAUTHENTICATED"
	TokenExpired     Code = "TOKEN_EXPIRED"
	InvalidToken     Code = "INVALID_TOKEN"
	Forbidden        Code = "FORBIDDEN"
	NotFound         Code = "NOT_FOUND"
	MethodNotAllowed Code = "METHOD_NOT_ALLOWED"
	Conflict         Code = "CONFLICT"
	Unprocessable    Code = "UNPROCESSABLE_ENTITY"
	TooLarge         Code = "PAYLOAD_TOO_LARGE"
	RateLimited      Code = "RATE_LIMITED"
	Unavailable      Code = "SERVICE_UNAVAILABLE"
	Internal         Code = "INTERNAL_ERROR"
)

// Error is safe to show to the person who made the request.
type Error struct {
	Code       Code
	Title      string // optional heading, for surfaces that show one
	Message    string
	Fields     []Field
	RetryAfter time.Duration // with RateLimited
}

// Field is one problem with one input, named as the client spelled it:
// "reminders[0].time".
type Field struct {
	Name    string
	Rule    string // the JSON Schema keyword nearest to the broken rule
	Message string
	Ajv     *Ajv // nil unless the rule is exactly that keyword
}

func (e *Error) Error() string { return e.Message }

// New returns an error that concerns no single field.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// OnField returns an error about one field. The message continues the field's
// name: OnField(Invalid, "days", "must be 1 to 90").
func OnField(code Code, field, format string, args ...any) *Error {
	message := field + " " + fmt.Sprintf(format, args...)
	return &Error{Code: code, Message: message, Fields: []Field{{field, "format", message, nil}}}
}

// Missing reports that the caller has no such thing, whether or not someone
// else does.
func Missing(thing, id string) *Error {
	return &Error{
		Code:    NotFound,
		Title:   thing + " not found",
		Message: fmt.Sprintf("%s with ID %s does not exist or you don't have access.", thing, id),
	}
}

// Is reports whether err is an *Error with the given code.
func Is(err error, code Code) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Code == code
}
