package cases

import (
	"cmp"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/cases"
)

type alert struct {
	envelope
	Acknowledged bool `json:"acknowledged"`
	Resolved     bool `json:"resolved"`
}

func alertFor(c *gin.Context) func(*cases.Alert) alert {
	return func(a *cases.Alert) alert { return alert{envelopeFor(c)(a.Event), a.Acknowledged, a.Resolved} }
}

type alertList struct {
	Alerts []alert `json:"alerts"`
	cursors
}

// alerts lists one case's, or with none in the path, all the midwife's.
func (h handlers) alerts(c *gin.Context) error {
	var checks fault.Checks
	filter := cases.AlertFilter{OnlyActive: fault.OneOf(&checks, "status", cmp.Or(c.Query("status"), "active"), "active", "all") == "active"}
	if c.Param("id") != "" {
		found, err := h.ownCase(c)
		if err != nil {
			return err
		}
		filter.CaseID = found.ID
	}
	page, err := h.readListPage(c, &checks)
	if err != nil {
		return err
	}
	filter.Before, filter.Limit = page.before, page.limit
	rows, more, err := h.store.Alerts(c.Request.Context(), rest.Actor(c), filter)
	if err != nil {
		return err
	}
	if more {
		page.continueBefore(rows[len(rows)-1].Seq)
	}
	return rest.OK(c, alertList{rest.Map(rows, alertFor(c)), page.cursors})
}

func (h handlers) answer(answer labor.Type) rest.Handler {
	return func(c *gin.Context) error {
		event, err := h.store.AnswerAlert(c.Request.Context(), rest.User(c), c.Param("id"), c.Param("alert"), answer)
		if err != nil {
			return err
		}
		return rest.OK(c, envelopeFor(c)(event))
	}
}
