package web

import (
	"fmt"
	"net/url"

	"tend/models"
)

const troubledShown = 100

type operationsPage struct {
	*visit
	Troubled  []*models.TroubledDelivery
	Workflows []Option
}

// Workflow is a delivery's page in the Temporal UI.
func (p operationsPage) Workflow(id int64) string {
	return p.TemporalUI + "/workflows/" + url.PathEscape(fmt.Sprintf("%s/%d", models.TopicDelivery, id))
}

func operations(v *visit) error {
	troubled, err := v.Store.TroubledDeliveries(v.ctx, troubledShown)
	if err != nil {
		return err
	}
	page := operationsPage{visit: v, Troubled: troubled}
	for _, search := range []Option{
		{`ExecutionStatus="Running"`, "Running"}, {`ExecutionStatus="Failed"`, "Failed"}, {`WorkflowType="Dose"`, "Doses"},
		{`WorkflowType="Escalation"`, "Escalations"}, {`WorkflowType="CalendarSync"`, "Calendar syncs"}, {`WorkflowType="Delivery"`, "Deliveries"},
	} {
		page.Workflows = append(page.Workflows, Option{v.TemporalUI + "/workflows?query=" + url.QueryEscape(search.Value), search.Label})
	}
	return v.show("admin_operations", page)
}
