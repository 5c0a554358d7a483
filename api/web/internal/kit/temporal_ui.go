package kit

import "net/url"

// TemporalUI is the address of Tend's namespace in the Temporal UI, or empty if that is not known.
type TemporalUI string

// Workflow is the address of one workflow.
func (ui TemporalUI) Workflow(id string) string { return ui.link("/workflows/" + url.PathEscape(id)) }

// Search is the address of the workflows that fit a query.
func (ui TemporalUI) Search(query string) string {
	return ui.link("/workflows?query=" + url.QueryEscape(query))
}

func (ui TemporalUI) link(path string) string {
	if ui == "" {
		return ""
	}
	return string(ui) + path
}
