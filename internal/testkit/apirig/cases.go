package apirig

import (
	"tend/internal/testkit/apitest"
)

// Woman has started a case, and holds its token.
type Woman struct {
	apitest.Client
	CaseID, Path, Code string
}

// Woman starts a case that no one has claimed.
func (r *Rig) Woman() Woman {
	opened := r.Post("/api/v1/cases/initiate", nil).Want(201)
	return Woman{r.As(opened.Str("token")), opened.Str("case_id"), "/api/v1/cases/" + opened.Str("case_id"), opened.Str("join_code")}
}

// WomanOf starts a case, and has a midwife claim it.
func (r *Rig) WomanOf(midwife Person) Woman {
	w := r.Woman()
	midwife.Post("/api/v1/cases/claim", object{"join_code": w.Code}).Want(200)
	return w
}
