package cases

import "tend/api/rest"

// This file keeps the names of release 2026-12. Tend does not use them.

// Mount is AddRoutes.
func Mount(routes rest.Routes, sessions rest.Sessions, stopping <-chan struct{}) {
	AddRoutes(routes, sessions.Store.Domains.Cases, sessions.Tokens(), stopping)
}
