package apirig

import (
	"tend/internal/outside/maps"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/fakefeed"
	"tend/internal/testkit/fakemaps"
	"tend/internal/testkit/testdb"
)

// Two events for a team's feed. Only the game has a place.
var (
	Game     = fakefeed.Event{UID: "game", Title: "Game", Start: testdb.Time("2026-05-30T17:00:00Z"), More: fakefeed.AtThePark}
	Practice = fakefeed.Event{UID: "practice", Title: "Practice", Start: testdb.Time("2026-05-27T02:00:00Z")}
)

// Team is a calendar of one child, that has been synced.
type Team struct {
	*Rig
	Owner           Person
	Feed            *fakefeed.Feed
	ID, Path, Child string
}

// Team gives a parent a child, and a calendar whose feed has the events.
func (r *Rig) Team(owner Person, child string, events ...fakefeed.Event) Team {
	t := Team{Rig: r, Owner: owner, Feed: fakefeed.Start(r.T, events...)}
	t.Child = owner.Post("/api/children", object{"name": child}).Want(201).Str("id")
	t.ID = owner.Post("/api/event-calendars", object{"name": "Soccer", "ics_url": t.Feed.URL, "child_id": t.Child}).Want(201).Has(`{"last_sync_status":"pending"}`).Str("id")
	t.Path = "/api/event-calendars/" + t.ID
	t.Sync()
	return t
}

// Sync asks for a sync, does it, and returns the status after it.
func (t Team) Sync() apitest.Response {
	t.Owner.Post(t.Path+"/sync", nil).Want(202).Has(`{"message":"Sync job queued"}`)
	t.Owner.Get(t.Path + "/sync-status").Want(200).Has(`{"sync_in_progress":true}`)
	t.SyncCalendar(t.ID)
	return t.Owner.Get(t.Path + "/sync-status").Want(200).Has(`{"sync_in_progress":false}`)
}

// Invite sends invitations, which may be refused.
func (t Team) Invite(by Person, emails ...string) apitest.Response {
	var list []object
	for _, email := range emails {
		list = append(list, object{"name": "Someone", "email": email})
	}
	return by.Post(t.Path+"/invitations", object{"invitations": list})
}

// Join makes a person a member.
func (t Team) Join(p Person) Person {
	p.Post("/api/invitations/"+t.Invite(t.Owner, p.Email).Want(201).Str("invitations.0.token")+"/accept", nil).Want(200).Has(`{"event_calendar.id":%q,"membership.user_id":%q}`, t.ID, p.ID)
	return p
}

// Event finds an event by its title.
func (t Team) Event(title string) (path string) {
	return "/api/events/" + t.Owner.Get("/api/events?child_id="+t.Child).Want(200).Str(`data.#(title=="`+title+`").id`)
}

// AtHome gives a person the address that a driver needs.
func (p Person) AtHome() Person {
	p.Patch("/api/users/me/settings/address", object{"address": "12 Elm St", "latitude": 41.8, "longitude": -87.6}).Want(200)
	return p
}

// Assign names a driver for the event at a path, which may be refused.
func (p Person) Assign(event string, driver Person) apitest.Response {
	return p.Patch(event+"/assign", object{"assigned_to_user_id": driver.ID})
}

// WithMaps sets up a map service.
func (r *Rig) WithMaps() *fakemaps.Maps {
	fake := fakemaps.Start(r.T)
	r.Config.Calendars.Router, r.Config.Calendars.Geocoder = maps.NewOSRM(fake.URL), maps.NewGoogle(fakemaps.Key, fake.URL)
	return fake
}
