package web

import (
	"tend/api/rest"
	"tend/models"
)

type calendarsPage struct {
	*visit
	Calendars []calendarCard
	Children  []Option
}

type calendarCard struct {
	*models.Calendar
	Upcoming int
	Members  []*models.Member
	Pending  []*models.Invitation
}

func calendars(v *visit) error {
	list, err := v.Store.Calendars(v.ctx, v.User.ID, "")
	if err != nil {
		return err
	}
	counts, err := v.Store.CountsOf(v.ctx, list)
	if err != nil {
		return err
	}
	children, err := v.Store.Children(v.ctx, v.User.ID)
	if err != nil {
		return err
	}
	page := calendarsPage{visit: v, Children: rest.Map(children, func(c *models.Child) Option { return Option{c.ID, c.Name} })}
	for _, calendar := range list {
		card := calendarCard{Calendar: calendar, Upcoming: counts[calendar.ID].Upcoming}
		if card.Members, card.Pending, err = v.Store.Members(v.ctx, calendar); err != nil {
			return err
		}
		page.Calendars = append(page.Calendars, card)
	}
	return v.show("calendars", page)
}

func addChild(v *visit) error {
	_, err := v.Store.SaveChild(v.ctx, v.User.ID, "", models.ChildInput{Name: new(v.text("name"))})
	return v.done(err, "/calendars", "Now add the feed of their team or school.")
}

func addCalendar(v *visit) error {
	in := models.CalendarInput{Name: new(v.text("name")), Color: v.given("color"), URL: v.text("ics_url"), ChildID: v.text("child_id")}
	_, err := v.CalendarServices().AddCalendar(v.ctx, v.User, in)
	return v.done(err, "/calendars", "The feed is added. Its events arrive in a moment.")
}

func syncCalendar(v *visit) error {
	return v.done(v.Store.RequestSync(v.ctx, v.User.ID, v.c.Param("id")), "/calendars", "Tend is reading the feed again.")
}

func inviteMember(v *visit) error {
	in := models.InviteInput{Invitations: []models.Invitee{{Email: v.text("invitations[0].email")}}}
	_, err := v.Store.Invite(v.ctx, v.User.ID, v.c.Param("id"), in)
	if !v.Store.HasMail {
		return v.done(err, "/calendars", models.NoMailWarning)
	}
	return v.done(err, "/calendars", "The invitation is on its way.")
}

func cancelInvitation(v *visit) error {
	return v.done(v.Store.CancelInvitation(v.ctx, v.User.ID, v.c.Param("part")), "/calendars", "The invitation is withdrawn.")
}

func removeMember(v *visit) error {
	return v.done(v.Store.RemoveMember(v.ctx, v.User.ID, v.c.Param("id"), v.c.Param("part")), "/calendars", "The member is removed, and their drives are free again.")
}

func (v *visit) confirmation() models.Confirmation {
	return models.Confirmation{Confirmation: v.text("confirmation")}
}

func deleteCalendar(v *visit) error {
	return v.done(v.Store.DeleteCalendar(v.ctx, v.User.ID, v.c.Param("id"), v.confirmation()), "/calendars", "The calendar is deleted.")
}
