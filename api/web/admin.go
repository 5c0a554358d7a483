package web

import (
	"fmt"
	"net/url"

	"tend/models"
)

const troubledShown = 100

type usersPage struct {
	*visit
	Users []*models.User
}

func users(v *visit) error {
	list, err := v.Store.Users(v.ctx)
	if err != nil {
		return err
	}
	return v.show("admin_users", usersPage{v, list})
}

type userPage struct {
	*visit
	Account *models.User
}

func oneUser(v *visit) error {
	account, err := v.Store.User(v.ctx, v.c.Param("id"))
	if err != nil {
		return err
	}
	return v.show("admin_user", userPage{v, account})
}

func (v *visit) userInput() models.UserInput {
	return models.UserInput{
		ProfileInput: models.ProfileInput{Name: new(v.text("name")), TZ: new(v.text("tz"))},
		Email:        new(v.text("email")), Password: v.given("password"), Role: new(v.text("role")), Organization: new(v.text("organization")),
	}
}

func createUser(v *visit) error {
	_, err := v.Store.CreateUser(v.ctx, v.userInput())
	return v.done(err, "/admin", "The account is made. Give them their password yourself: Tend does not send it.")
}

func updateUser(v *visit) error {
	in := v.userInput()
	in.Tier, in.SlackUserID, in.Disabled = new(v.text("tier")), new(v.text("slack_user_id")), new(v.ticked("disabled"))
	_, err := v.Store.UpdateUser(v.ctx, v.c.Param("id"), in)
	return v.done(err, "/admin", "The account is saved.")
}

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
