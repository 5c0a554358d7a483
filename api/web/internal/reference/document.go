package reference

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"tend/api"
)

// maxDepth is how far into nested objects a body is spelled out.
const maxDepth = 3

type route struct {
	Method, Path, Summary, Description string
	Public                             bool
	Parts                              []routePart
}

// routePart is a route's parameters, its body, or one of its answers.
type routePart struct {
	Title      string
	Properties []property
}

type property struct {
	Name, Type, Description string
	Required                bool
}

// routesByTopic reads the OpenAPI document, so the page can't differ from it.
var routesByTopic = sync.OnceValues(func() (map[string][]route, error) {
	text, err := api.Document()
	if err != nil {
		return nil, err
	}
	document, err := openapi3.NewLoader().LoadFromData(text)
	if err != nil {
		return nil, err
	}
	topics := map[string][]route{}
	for _, path := range slices.Sorted(maps.Keys(document.Paths.Map())) {
		item := document.Paths.Value(path)
		for _, method := range []string{"GET", "POST", "PUT", "PATCH", "DELETE"} {
			if op := item.GetOperation(method); op != nil {
				topic := append(slices.Clone(op.Tags), "Other")[0]
				topics[topic] = append(topics[topic], route{method, path, op.Summary, op.Description, op.Security != nil && len(*op.Security) == 0, partsOf(item, op)})
			}
		}
	}
	return topics, nil
})

func partsOf(item *openapi3.PathItem, op *openapi3.Operation) (parts []routePart) {
	var parameters []property
	for _, p := range slices.Concat(item.Parameters, op.Parameters) {
		parameters = append(parameters, property{p.Value.Name, typeOf(p.Value.Schema) + ", in the " + p.Value.In, p.Value.Description, p.Value.Required})
	}
	if parameters != nil {
		parts = append(parts, routePart{"Parameters", parameters})
	}
	if op.RequestBody != nil {
		parts = append(parts, routePart{"Body", bodyOf(op.RequestBody.Value.Content)})
	}
	for _, status := range slices.Sorted(maps.Keys(op.Responses.Map())) {
		answer := op.Responses.Value(status).Value
		title := strings.Replace(status, "default", "Errors", 1) + ": " + *cmp.Or(answer.Description, new(""))
		parts = append(parts, routePart{title, bodyOf(answer.Content)})
	}
	return parts
}

func bodyOf(content openapi3.Content) []property {
	for _, name := range slices.Sorted(maps.Keys(content)) {
		if schema := content[name].Schema; schema != nil {
			return propertiesOf("", schema.Value, 1)
		}
	}
	return nil
}

func propertiesOf(prefix string, schema *openapi3.Schema, depth int) (list []property) {
	if schema.Items != nil {
		return propertiesOf(strings.TrimSuffix(prefix, ".")+"[].", schema.Items.Value, depth)
	}
	for _, part := range slices.Concat(schema.AllOf, schema.OneOf, schema.AnyOf) {
		list = append(list, propertiesOf(prefix, part.Value, depth)...)
	}
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		inner := schema.Properties[name]
		if list = append(list, property{prefix + name, typeOf(inner), inner.Value.Description, slices.Contains(schema.Required, name)}); depth < maxDepth {
			list = append(list, propertiesOf(prefix+name+".", inner.Value, depth+1)...)
		}
	}
	return list
}

func typeOf(ref *openapi3.SchemaRef) string {
	if ref == nil {
		return "any"
	}
	schema := ref.Value
	var kinds []string
	for _, choice := range schema.Enum {
		kinds = append(kinds, strings.Replace(fmt.Sprint(choice), "<nil>", "null", 1))
	}
	for _, part := range slices.Concat(schema.AllOf, schema.OneOf, schema.AnyOf) {
		kinds = append(kinds, typeOf(part))
	}
	if kinds == nil {
		kinds = schema.Type.Slice()
	}
	text := cmp.Or(strings.Join(slices.Compact(slices.Clone(kinds)), " | "), "any")
	if schema.Format != "" {
		text += " (" + schema.Format + ")"
	}
	if schema.Nullable && schema.Enum == nil {
		text += " | null"
	}
	return text
}
