package calendars

import (
	"tend/activities"
	"tend/api/rest"
)

// This file keeps the names of release 2026-12. Tend does not use them.

// Mount is AddRoutes.
func Mount(routes rest.Routes, family *activities.Family, publicURL string, stopping <-chan struct{}) {
	services := func() *activities.CalendarServices { return activities.ServicesOf(family) }
	AddRoutes(routes, services, rest.Sessions{Store: family.Store}.Tokens(), publicURL, stopping)
}
