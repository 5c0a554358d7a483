package calendars

import (
	"encoding/json"
	"time"

	"github.com/gin-gonic/gin"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/internal/outside/google"
	"tend/internal/trip"
	"tend/models/calendars"
)

type calendarRef struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Color string `json:"color"`
}

type event struct {
	ID           string      `json:"id"`
	Title        string      `json:"title"`
	Description  *string     `json:"description"`
	Address      *string     `json:"location_address"`
	Latitude     *float64    `json:"location_latitude"`
	Longitude    *float64    `json:"location_longitude"`
	Start        time.Time   `json:"start_time"`
	End          time.Time   `json:"end_time"`
	AllDay       bool        `json:"all_day"`
	EarlyMinutes *int        `json:"early_arrival_minutes"`
	Instructions *string     `json:"parsed_instructions"`
	Items        []string    `json:"parsed_items_to_bring"`
	Child        childRef    `json:"child"`
	Calendar     calendarRef `json:"event_calendar"`
	AssignedTo   *person     `json:"assigned_to"`
	IsMine       bool        `json:"is_assigned_to_me"`
	Departure    *time.Time  `json:"departure_time"`
	Home         *time.Time  `json:"return_home_time"`
	CreatedAt    time.Time   `json:"created_at"`
	UpdatedAt    time.Time   `json:"updated_at"`
}

func (h handlers) eventOf(c *gin.Context, e *calendars.Event) event {
	view := event{
		ID: e.ID, Title: e.Title, Description: rest.OrNull(e.Description), Address: rest.OrNull(e.Location), Latitude: e.Latitude, Longitude: e.Longitude,
		Start: e.StartsAt, End: e.EndsAt, AllDay: e.AllDay, EarlyMinutes: e.EarlyMinutes, Instructions: rest.OrNull(e.Instructions), Items: append([]string{}, e.Items...),
		Child: h.childRefOf(e.Calendar.Child), Calendar: calendarRef{e.CalendarID, e.Calendar.Name, e.Calendar.Color},
		AssignedTo: personOf(e.Driver), IsMine: e.DrivenBy(rest.User(c).ID), CreatedAt: e.CreatedAt, UpdatedAt: e.UpdatedAt,
	}
	if t := e.TimingOf(e.Driver); t != nil {
		view.Departure, view.Home = &t.Leave, &t.Home
	}
	return view
}

type timing struct {
	Departure    time.Time `json:"departure_time"`
	MinutesThere int       `json:"drive_to_duration_minutes"`
	Arrival      time.Time `json:"early_arrival_time"`
	Start        time.Time `json:"event_start_time"`
	End          time.Time `json:"event_end_time"`
	MinutesBack  int       `json:"drive_home_duration_minutes"`
	Home         time.Time `json:"return_home_time"`
	TotalMinutes int       `json:"total_time_commitment_minutes"`
	Source       string    `json:"estimate_source"`
}

func driversTiming(e *calendars.Event) *timing {
	t := e.TimingOf(e.Driver)
	if t == nil {
		return nil
	}
	return &timing{t.Leave, t.MinutesThere, t.Arrive, t.Event.Start, t.Event.End, t.MinutesBack, t.Home, trip.Minutes(t.Home.Sub(t.Leave)), t.Source}
}

func (h handlers) listEvents(c *gin.Context) error {
	var checks fault.Checks
	page := rest.QueryPage(c, &checks)
	if err := checks.Err(); err != nil {
		return err
	}
	filter := calendars.EventFilter{ChildID: c.Query("child_id"), AssignedTo: c.Query("assigned_to"), StartDate: c.Query("start_date"), EndDate: c.Query("end_date")}
	rows, total, err := h.store.Events(c.Request.Context(), rest.User(c), filter, page)
	if err != nil {
		return err
	}
	return rest.OK(c, rest.PageOf(rest.Map(rows, func(e *calendars.Event) event { return h.eventOf(c, e) }), page, total))
}

type supplemental struct {
	ID      string    `json:"id"`
	Type    string    `json:"event_type"`
	Title   string    `json:"title"`
	Start   time.Time `json:"start_time"`
	Minutes int       `json:"duration_minutes"`
}

type eventDetail struct {
	event
	Timing       *timing        `json:"timing_for_me"`
	Supplemental []supplemental `json:"supplemental_events"`
	GoogleID     *string        `json:"google_calendar_event_id"`
}

func (h handlers) ownEvent(c *gin.Context) (*calendars.Event, error) {
	return h.store.Event(c.Request.Context(), rest.User(c).ID, c.Param("id"))
}

func (h handlers) getEvent(c *gin.Context) error {
	e, err := h.ownEvent(c)
	if err != nil {
		return err
	}
	view := eventDetail{event: h.eventOf(c, e), Supplemental: rest.Map(e.Legs(rest.User(c)), func(leg calendars.Entry) supplemental {
		return supplemental{leg.ID, leg.Leg, leg.Title, leg.Start, trip.Minutes(leg.End.Sub(leg.Start))}
	})}
	if view.IsMine {
		view.Timing = driversTiming(e)
	}
	account, err := h.store.GoogleAccount(c.Request.Context(), rest.User(c).ID)
	if err != nil {
		return err
	}
	if account.Connected() {
		view.GoogleID = new(google.EventID(e.ID))
	}
	return rest.OK(c, view)
}

type assignRequest struct {
	UserID json.RawMessage `json:"assigned_to_user_id"`
}

// driverID is empty only for null, so that a client's blank field unassigns no one.
func (in assignRequest) driverID() (id string, err error) {
	if string(in.UserID) != "null" && (json.Unmarshal(in.UserID, &id) != nil || id == "") {
		return "", fault.OnField(fault.Invalid, "assigned_to_user_id", "must be a user's ID, or null to unassign")
	}
	return id, nil
}

type assigned struct {
	ID         string    `json:"id"`
	AssignedTo *person   `json:"assigned_to"`
	Timing     *timing   `json:"timing"`
	UpdatedAt  time.Time `json:"updated_at"`
}

func (h handlers) assign(c *gin.Context) error {
	in, err := rest.Decode[assignRequest](c)
	if err != nil {
		return err
	}
	driverID, err := in.driverID()
	if err != nil {
		return err
	}
	e, err := h.services().Assign(c.Request.Context(), rest.User(c), c.Param("id"), driverID, false)
	if err != nil {
		return err
	}
	return rest.OK(c, assigned{e.ID, personOf(e.Driver), driversTiming(e), e.UpdatedAt})
}

type conflict struct {
	EventID    *string   `json:"event_id"`
	Title      string    `json:"title"`
	Commitment trip.Span `json:"time_commitment"`
	Overlap    trip.Span `json:"overlap_period"`
}

type conflictList struct {
	HasConflict bool       `json:"has_conflict"`
	Conflicts   []conflict `json:"conflicts"`
}

func (h handlers) conflicts(c *gin.Context) error {
	e, err := h.ownEvent(c)
	if err != nil {
		return err
	}
	found, err := h.services().Conflicts(c.Request.Context(), rest.User(c), e, c.Query("assigned_to_user_id"))
	if err != nil {
		return err
	}
	return rest.OK(c, conflictList{len(found) > 0, rest.Map(found, func(each calendars.Conflict) conflict { return conflict(each) })})
}
