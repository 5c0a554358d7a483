package cases

import (
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/labor"
)

type contraction struct {
	Start     time.Time `json:"start"`
	DurationS *float64  `json:"duration_s"`
}

func contractionOf(c labor.Contraction) contraction {
	if c.Length == nil {
		return contraction{Start: c.Start.UTC()}
	}
	return contraction{c.Start.UTC(), new(c.Length.Seconds())}
}

type handover struct {
	Case         caseView      `json:"case"`
	Contractions []contraction `json:"contractions"`
	Reports      []envelope    `json:"reports"`
	Alerts       []alert       `json:"alerts"`
}

func (h handlers) handover(c *gin.Context) error {
	found, err := h.store.Handover(c.Request.Context(), rest.User(c), c.Param("id"))
	if err != nil {
		return err
	}
	return rest.OK(c, handover{
		viewOf(found.Case, true, true).with(found.Contacts), rest.Map(found.Contractions, contractionOf), rest.Map(found.Reports, envelopeFor(c)), rest.Map(found.Alerts, alertFor(c)),
	})
}
