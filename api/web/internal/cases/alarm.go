package cases

import (
	"math"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/labor"
	"tend/models/cases"
)

type alarm struct {
	Urgent int `json:"urgent"`
}

// showAlarm tells any open page of a midwife's how many urgent alerts wait for an answer.
func (h handlers) showAlarm(v *kit.Visit) error {
	alerts, _, err := h.store.Alerts(v.Ctx, asMidwife(v), cases.AlertFilter{OnlyActive: true, Unanswered: labor.Urgent, Before: math.MaxInt64, Limit: rowsPerRead})
	if err != nil {
		return err
	}
	return rest.OK(v.Gin, alarm{len(alerts)})
}
