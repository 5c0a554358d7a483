package fault

import (
	"cmp"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
)

// TypeMismatch is a JSON value of another type than its field takes. The contracts word it in two ways.
type TypeMismatch struct {
	// Field is a path such as "items.fever". It is empty for the whole value.
	Field        string
	wanted, sent string
}

// TypeMismatchIn finds one in an error from encoding/json.
func TypeMismatchIn(err error) (TypeMismatch, bool) {
	wrong, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return TypeMismatch{}, false
	}
	return TypeMismatch{withoutEmbedded(wrong.Field), jsonTypeFor(wrong.Type), wrong.Value}, true
}

// MustBe says what was wanted: "tz must be a string".
func (m TypeMismatch) MustBe() *Error {
	return wrongType(cmp.Or(m.Field, "body"), "must be "+m.wanted)
}

// MustNotBe says what was sent: with the prefix "payload.", "payload.kind must not be a JSON number".
func (m TypeMismatch) MustNotBe(prefix string) *Error {
	return wrongType(prefix+m.Field, "must not be a JSON "+m.sent)
}

func wrongType(field, message string) *Error {
	problem := OnField(Invalid, field, "%s", message)
	problem.Fields[0].Rule = "type"
	return problem
}

// withoutEmbedded drops the names of embedded Go structs from a decoder's path.
func withoutEmbedded(path string) string {
	for path != "" && path[0] >= 'A' && path[0] <= 'Z' {
		_, path, _ = strings.Cut(path, ".")
	}
	return path
}

func jsonTypeFor(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice:
		return "an array"
	case reflect.Struct, reflect.Map:
		return "an object"
	case reflect.Float64:
		return "a number"
	default:
		return "a whole number"
	}
}
