package assistant

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
)

// maxProblems keeps the answer to a large, wrong body small.
const maxProblems = 50

// decode reads a body as strictly as a JSON Schema would, which encoding/json
// does not: names must match exactly, and null fits only a field tagged null:"ok".
func decode[T any](c *gin.Context) (T, error) {
	var none T
	body, err := rest.Decode[json.RawMessage](c)
	if err != nil || body == nil {
		return none, err
	}
	var s shape
	s.check("", body, reflect.TypeFor[T]())
	if err := s.Err(); err != nil {
		return none, err
	}
	return rest.Unmarshal[T](body)
}

// shape compares JSON with a Go type.
type shape struct {
	fault.Checks
	problems int
}

func (s *shape) mayReportMore() bool {
	s.problems++
	return s.problems <= maxProblems
}

func (s *shape) check(path string, value json.RawMessage, t reflect.Type) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if want := typeFor(t); typeOf(value) != want {
		if s.mayReportMore() {
			s.WrongType(path, want)
		}
		return
	}
	var items []json.RawMessage
	var properties map[string]json.RawMessage
	if t.Kind() == reflect.Slice && json.Unmarshal(value, &items) == nil {
		for i, item := range items {
			s.check(fmt.Sprintf("%s[%d]", path, i), item, t.Elem())
		}
	} else if t.Kind() == reflect.Struct && json.Unmarshal(value, &properties) == nil {
		s.checkObject(path, properties, t)
	}
}

func (s *shape) checkObject(path string, properties map[string]json.RawMessage, t reflect.Type) {
	for field := range t.Fields() {
		name := field.Tag.Get("json")
		if value, sent := properties[name]; sent && (typeOf(value) != "null" || field.Tag.Get("null") != "ok") {
			s.check(strings.TrimPrefix(path+"."+name, "."), value, field.Type)
		}
		delete(properties, name)
	}
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		if s.mayReportMore() {
			s.Unknown(path, name)
		}
	}
}

// typeOf names the type of valid JSON.
func typeOf(value json.RawMessage) string {
	switch bytes.TrimSpace(value)[0] {
	case '{':
		return "object"
	case '[':
		return "array"
	case '"':
		return "string"
	case 't', 'f':
		return "boolean"
	case 'n':
		return "null"
	default:
		return "number"
	}
}

// typeFor names the JSON that a Go type takes. A RawMessage takes any object.
func typeFor(t reflect.Type) string {
	switch {
	case t == reflect.TypeFor[json.Number]() || t.Kind() == reflect.Float64:
		return "number"
	case t == reflect.TypeFor[json.RawMessage]() || t.Kind() == reflect.Struct:
		return "object"
	case t.Kind() == reflect.Slice:
		return "array"
	case t.Kind() == reflect.Bool:
		return "boolean"
	default:
		return "string"
	}
}
