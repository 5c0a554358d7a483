package web

import "tend/api/web/internal/kit"

// This file keeps the names of release 2026-12. Tend does not use them.

type (
	Field   = kit.Field
	Form    = kit.Form
	Link    = kit.Link
	Option  = kit.Option
	Problem = kit.Problem
)
