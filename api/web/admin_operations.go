package web

import (
	"net/url"
	"slices"

	"tend/models"
	"tend/models/db"
)

const troubledShown = 100

type operationsPage struct {
	*visit
	Overdue   []db.Overdue // the kinds that have late rows
	Troubled  []*models.TroubledDelivery
	Workflows []Option
}

// Workflow is a workflow's page in the Temporal UI.
func (p operationsPage) Workflow(id string) string {
	return p.TemporalUI + "/workflows/" + url.PathEscape(id)
}

func operations(v *visit) error {
	troubled, err := v.Store.TroubledDeliveries(v.ctx, troubledShown)
	if err != nil {
		return err
	}
	overdue, err := v.Store.OverdueWork(v.ctx)
	if err != nil {
		return err
	}
	page := operationsPage{visit: v, Troubled: troubled, Overdue: slices.DeleteFunc(overdue, func(o db.Overdue) bool { return o.Late == 0 })}
	for _, search := range []Option{
		{`ExecutionStatus="Running"`, "Running"}, {`ExecutionStatus="Failed"`, "Failed"}, {`WorkflowType="Dose"`, "Doses"},
		{`WorkflowType="Escalation"`, "Escalations"}, {`WorkflowType="CalendarSync"`, "Calendar syncs"}, {`WorkflowType="Delivery"`, "Deliveries"},
	} {
		page.Workflows = append(page.Workflows, Option{v.TemporalUI + "/workflows?query=" + url.QueryEscape(search.Value), search.Label})
	}
	return v.show("admin_operations", page)
}
