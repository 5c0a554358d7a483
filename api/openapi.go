package api

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"
	"sigs.k8s.io/yaml"
)

//go:embed openapi/*.yaml
var documentParts embed.FS

// document is as much of OpenAPI as it takes to join the parts.
type document struct {
	OpenAPI    string                                `json:"openapi"`
	Info       json.RawMessage                       `json:"info"`
	Security   json.RawMessage                       `json:"security"`
	Paths      map[string]map[string]json.RawMessage `json:"paths"`
	Components map[string]map[string]json.RawMessage `json:"components"`
}

// Document returns the OpenAPI document as JSON, joined from one file for each surface.
var Document = sync.OnceValues(func() ([]byte, error) {
	names, err := fs.Glob(documentParts, "openapi/*.yaml")
	if err != nil {
		return nil, err
	}
	whole := document{Paths: map[string]map[string]json.RawMessage{}, Components: map[string]map[string]json.RawMessage{}}
	for _, name := range names {
		var part document
		text, err := documentParts.ReadFile(name)
		if err == nil {
			err = yaml.Unmarshal(text, &part)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if part.OpenAPI != "" {
			whole.OpenAPI, whole.Info, whole.Security = part.OpenAPI, part.Info, part.Security
		}
		join(whole.Paths, part.Paths)
		join(whole.Components, part.Components)
	}
	return json.Marshal(whole)
})

func join(whole, part map[string]map[string]json.RawMessage) {
	for key, entries := range part {
		maps.Copy(entries, whole[key])
		whole[key] = entries
	}
}

func serveDocument(c *gin.Context) error {
	body, err := Document()
	if err == nil {
		c.Data(http.StatusOK, "application/json; charset=utf-8", body)
	}
	return err
}
