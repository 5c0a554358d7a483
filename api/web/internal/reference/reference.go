// Package reference has the page that lists the API's routes. It reads the OpenAPI document, and no store.
package reference

import (
	"embed"
	"maps"
	"slices"

	"tend/api/web/internal/kit"
)

//go:embed templates
var files embed.FS

// AddPages adds the package's route and its entry in the menu.
func AddPages(site *kit.Site) {
	site.AddToMenu(kit.MenuEntry{Order: 110, Path: "/docs", Label: "API", Icon: "code"})
	site.Routes(files).Page("/docs", showReference)
}

type referenceView struct {
	*kit.Visit
	Topics []string
	Topic  string
	Routes []route
}

func showReference(v *kit.Visit) error {
	topics, err := routesByTopic()
	if err != nil {
		return err
	}
	view := referenceView{Visit: v, Topics: slices.Sorted(maps.Keys(topics)), Topic: v.Query("topic")}
	if topics[view.Topic] == nil {
		view.Topic = view.Topics[0]
	}
	view.Routes = topics[view.Topic]
	return v.Show("reference", view)
}
