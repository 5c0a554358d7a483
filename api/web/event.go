package web

import (
	"strings"

	"tend/internal/fault"
	"tend/models"
)

type eventPage struct {
	*visit
	Event      *models.Event
	Candidates []candidate
}

// candidate is a member, and what they would clash with if they drove.
type candidate struct {
	*models.User
	Conflicts []models.Conflict
}

func event(v *visit) error {
	e, err := v.Store.Event(v.ctx, v.User.ID, v.c.Param("id"))
	if fault.Is(err, fault.NotFound) { // a message's link outlives its event
		return fault.New(fault.NotFound, "This event has been cancelled, or is not in one of your calendars.")
	}
	if err != nil {
		return err
	}
	members, _, err := v.Store.Members(v.ctx, e.Calendar)
	if err != nil {
		return err
	}
	page := eventPage{visit: v, Event: e}
	for _, m := range members {
		conflicts, err := v.CalendarServices().Conflicts(v.ctx, v.User, e, m.UserID)
		if err != nil {
			return err
		}
		page.Candidates = append(page.Candidates, candidate{m.User, conflicts})
	}
	return v.show("event", page)
}

func setDriver(v *visit) error {
	e, err := v.Store.Event(v.ctx, v.User.ID, v.c.Param("id"))
	if err != nil {
		return err
	}
	if e.Driver != nil && v.typed.Has("shown") && e.Driver.ID != v.text("shown") && e.Driver.ID != v.text("driver") {
		return fault.New(fault.Conflict, "%s took this drive just before you.", e.Driver.Name)
	}
	e, err = v.CalendarServices().Assign(v.ctx, v.User, v.c.Param("id"), v.text("driver"), v.ticked("if_free"))
	if refusal := faultOf(err); refusal != nil { // the buttons have no field for it to name
		return fault.New(refusal.Code, "%s", strings.Replace(refusal.Message, "assigned_to_user_id", "That person", 1))
	}
	if err != nil {
		return err
	}
	news := "No one is driving to " + e.Title + "."
	switch {
	case e.DrivenBy(v.User.ID):
		news = "You are driving to " + e.Title + "."
	case e.Driver != nil && e.Driver.ID != v.text("driver"):
		return fault.New(fault.Conflict, "%s took this drive just before you.", e.Driver.Name)
	case e.Driver != nil:
		news = e.Driver.Name + " is driving to " + e.Title + ", and will be told."
	}
	return v.done(nil, v.cameFrom("/events/"+e.ID), news)
}
