package web

import (
	"slices"

	"tend/models"
)

// Link is an entry of the menu.
type Link struct {
	Path, Label, Icon string
	Current           bool
	// Tucked links are behind "More" on a phone.
	Tucked bool
}

// tabs is how many links fit beside "More" at 360 px.
const tabs = 4

// Menu is what the visitor may open.
func (v *visit) Menu() (menu []Link) {
	add := func(path, label, icon string, below ...string) {
		current := slices.Contains(append(below, firstSegment(path)), firstSegment(v.c.Request.URL.Path))
		menu = append(menu, Link{path, label, icon, current, len(menu) >= tabs})
	}
	if v.User.Role == models.RoleMidwife {
		add("/cases", "Cases", "pulse")
	}
	add("/today", "Today", "sun", "doses", "inbox")
	add("/medications", "Medicines", "pill")
	add("/family", "Family", "car", "events", "calendars")
	add("/chat", "Chat", "chat")
	add("/adherence", "Adherence", "calendar")
	add("/care", "Caregivers", "people")
	if v.User.Role != models.RoleMidwife {
		add("/labor", "Labor", "pulse")
	}
	if v.User.Role == models.RoleAdmin {
		add("/admin", "Admin", "shield")
	}
	add("/settings", "Settings", "sliders")
	add("/docs", "API", "code")
	return menu
}

// HasMenu is false on the woman's page, which her browser stores and which must stay clear.
func (v *visit) HasMenu() bool { return v.User != nil && firstSegment(v.c.Request.URL.Path) != "labor" }

// Path is the path that was asked for.
func (v *visit) Path() string { return v.c.Request.URL.Path }

// Query is a parameter of the page's URL.
func (v *visit) Query(name string) string { return v.c.Query(name) }

func more(v *visit) error { return v.show("more", v) }

func home(v *visit) error {
	switch {
	case v.User != nil:
		return v.redirect(v.Menu()[0].Path)
	case v.cookie(v.c.Request, caseCookie) != "":
		return v.redirect("/labor")
	default:
		return v.redirect("/sign-in")
	}
}
