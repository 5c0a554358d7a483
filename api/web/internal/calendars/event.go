package calendars

import (
	"strings"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/calendars"
)

type eventView struct {
	*kit.Visit
	Event      *calendars.Event
	Candidates []candidate
}

// candidate is a member, and what they would clash with if they drove.
type candidate struct {
	*accounts.User
	Conflicts []calendars.Conflict
}

func (h handlers) showEvent(v *kit.Visit) error {
	e, err := h.store.Event(v.Ctx, v.User.ID, v.Param("id"))
	if fault.Is(err, fault.NotFound) { // a message's link outlives its event
		return fault.New(fault.NotFound, "This event has been cancelled, or is not in one of your calendars.")
	}
	if err != nil {
		return err
	}
	members, _, err := h.store.Members(v.Ctx, e.Calendar)
	if err != nil {
		return err
	}
	view := eventView{Visit: v, Event: e}
	for _, m := range members {
		conflicts, err := h.services().Conflicts(v.Ctx, v.User, e, m.UserID)
		if err != nil {
			return err
		}
		view.Candidates = append(view.Candidates, candidate{m.User, conflicts})
	}
	return v.Show("event", view)
}

func (h handlers) setDriver(v *kit.Visit) error {
	e, err := h.store.Event(v.Ctx, v.User.ID, v.Param("id"))
	if err != nil {
		return err
	}
	if e.Driver != nil && v.Typed.Has("shown") && e.Driver.ID != v.Text("shown") && e.Driver.ID != v.Text("driver") {
		return fault.New(fault.Conflict, "%s took this drive just before you.", e.Driver.Name)
	}
	e, err = h.services().Assign(v.Ctx, v.User, v.Param("id"), v.Text("driver"), v.Ticked("if_free"))
	if refusal := kit.FaultOf(err); refusal != nil { // the buttons have no field for it to name
		return fault.New(refusal.Code, "%s", strings.Replace(refusal.Message, "assigned_to_user_id", "That person", 1))
	}
	if err != nil {
		return err
	}
	news := "No one is driving to " + e.Title + "."
	switch {
	case e.DrivenBy(v.User.ID):
		news = "You are driving to " + e.Title + "."
	case e.Driver != nil && e.Driver.ID != v.Text("driver"):
		return fault.New(fault.Conflict, "%s took this drive just before you.", e.Driver.Name)
	case e.Driver != nil:
		news = e.Driver.Name + " is driving to " + e.Title + ", and will be told."
	}
	return v.Finish(nil, v.CameFrom("/events/"+e.ID), news)
}
