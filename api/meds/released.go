package meds

import (
	"tend/api/rest"
	"tend/models"
)

// This file keeps the names of release 2026-12. Tend does not use them.

// Mount is AddRoutes.
func Mount(routes rest.Routes, store *models.Store) {
	AddRoutes(routes, store.Domains.Meds)
}
