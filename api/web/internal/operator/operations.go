package operator

import (
	"slices"

	"tend/api/web/internal/kit"
	"tend/models/db"
	"tend/models/messages"
)

const troubledShown = 100

// search is a link to a list of workflows in the Temporal UI.
type search struct{ Label, Query string }

var (
	troubleSearches = []search{
		{"Unanswered alerts", `WorkflowType="Escalation" AND TendStage IN ("paging", "unanswered")`},
		{"Failing feeds", `WorkflowType="CalendarSync" AND TendStage="failing" AND ExecutionStatus="Running"`},
		{"Missed doses", `WorkflowType="Dose" AND TendStage="missed"`},
	}
	generalSearches = []search{
		{"Running", `ExecutionStatus="Running"`},
		{"Failed", `ExecutionStatus="Failed"`},
		{"Doses", `WorkflowType="Dose"`},
		{"Escalations", `WorkflowType="Escalation"`},
		{"Calendar syncs", `WorkflowType="CalendarSync"`},
		{"Deliveries", `WorkflowType="Delivery"`},
	}
)

type operationsView struct {
	*kit.Visit
	Overdue                          []db.Overdue // the kinds that have late rows
	Troubled                         []*messages.TroubledDelivery
	TemporalUI                       kit.TemporalUI
	TroubleSearches, GeneralSearches []search
}

func (h handlers) showOperations(v *kit.Visit) error {
	troubled, err := h.deliveries.TroubledDeliveries(v.Ctx, troubledShown)
	if err != nil {
		return err
	}
	overdue, err := h.work.OverdueWork(v.Ctx)
	if err != nil {
		return err
	}
	overdue = slices.DeleteFunc(overdue, func(o db.Overdue) bool { return o.Late == 0 })
	return v.Show("admin_operations", operationsView{v, overdue, troubled, h.temporalUI, troubleSearches, generalSearches})
}
