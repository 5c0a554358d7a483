package calendars_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
	"tend/internal/testkit/fakefeed"
)

func gameWith(old, now string) fakefeed.Event {
	return changed(apirig.Game, func(e *fakefeed.Event) { e.More = strings.Replace(e.More, old, now, 1) })
}

func TestADriverHearsOfWhatChangesTheirTrip(t *testing.T) {
	for name, c := range map[string]struct{ old, now, want string }{
		"a far pin":          {"41.9;", "42.9;", "Game has moved"},
		"a corrected pin":    {"41.9;", "41.9001;", ""},
		"no pin":             {"GEO:", "X-GEO:", ""},
		"an earlier arrival": {"15 minutes", "60 minutes", "(?s)Be at Game by 11:00 AM.*Leave at 10:38 AM"},
		"other things":       {"water bottle", "snacks", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := apirig.New(t)
			ann := r.Patient("ann").AtHome()
			soccer := r.Team(ann, "Emma", apirig.Game)
			ann.Assign(soccer.Event("Game"), ann).Want(200)
			soccer.Feed.Set(gameWith(c.old, c.now))
			soccer.Sync()
			if inbox := ann.Get("/api/notifications"); c.want == "" {
				inbox.Has(`{"data":[]}`)
			} else {
				require.Regexp(t, c.want, inbox.Str("data.0.text"))
			}
		})
	}
}

func TestADriverHearsWhenTheyLoseACalendar(t *testing.T) {
	for name, c := range map[string]struct {
		end     func(soccer apirig.Team, bob apirig.Person)
		deleted bool
	}{
		"it is deleted": {func(soccer apirig.Team, _ apirig.Person) {
			soccer.Owner.Do("DELETE", soccer.Path, apirig.Confirmed).Want(204)
		}, true},
		"its owner is deleted": {func(soccer apirig.Team, _ apirig.Person) {
			soccer.Owner.Do("DELETE", "/api/users/me", apirig.Confirmed).Want(204)
		}, true},
		"they are removed": {func(soccer apirig.Team, bob apirig.Person) {
			soccer.Owner.Delete(soccer.Path + "/members/" + bob.ID).Want(204)
		}, false},
	} {
		t.Run(name, func(t *testing.T) {
			r := apirig.New(t)
			soccer := r.Team(r.Patient("ann"), "Emma", apirig.Game, apirig.Practice)
			bob := soccer.Join(r.Patient("bob").AtHome())
			bob.Assign(soccer.Event("Game"), bob).Want(200)
			bob.Assign(soccer.Event("Practice"), bob).Want(200)
			listener, err := r.DB.Calendars.Listen(t.Context(), bob.ID)
			require.NoError(t, err)

			c.end(soccer, bob)
			r.FinishRemovals()
			require.Contains(t, bob.Get("/api/notifications").Has(`{"data.#.kind":["drives_ended"]}`).Str("data.0.text"), "driving to 2 of")
			newest, err := r.DB.Calendars.LastBroadcast(t.Context())
			require.NoError(t, err)
			require.Greater(t, newest, listener.Heard, "sockets are woken")
			heard, err := listener.Next(t.Context(), newest)
			require.NoError(t, err)
			if c.deleted {
				require.Equal(t, []string{fmt.Sprintf(`{"type":"calendar_deleted","calendar_id":%q}`, soccer.ID)}, heard)
			} else {
				require.Empty(t, heard)
			}
		})
	}
}

func TestAKeptTripLastsWhileItsRouteDoes(t *testing.T) {
	later := changed(apirig.Game, func(e *fakefeed.Event) { e.Start = e.Start.Add(10 * time.Minute) })
	for name, c := range map[string]struct {
		now  fakefeed.Event
		home float64
		legs int
	}{
		"a new time":  {later, 41.8, 2},
		"a new venue": {gameWith("41.9;", "42.9;"), 41.8, 0},
		"a new home":  {apirig.Game, 40.8, 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := apirig.New(t)
			ann, next := r.Patient("ann").AtHome(), fakefeed.Event{UID: "next", Title: "Next", Start: apirig.Game.Start.Add(150 * time.Minute)}
			ann.Patch("/api/users/me/settings/retention", object{"supplemental_event_retention_on_reassign": true}).Want(200)
			soccer := r.Team(ann, "Emma", apirig.Game, next)
			bob, event := soccer.Join(r.Patient("bob").AtHome()), soccer.Event("Game")
			ann.Assign(soccer.Event("Next"), ann).Want(200)
			ann.Assign(event, ann).Want(200)
			ann.Assign(event, bob).Want(200)

			soccer.Feed.Set(c.now, next)
			soccer.Sync()
			ann.Patch("/api/users/me/settings/address", object{"address": "12 Elm St", "latitude": c.home, "longitude": -87.6}).Want(200)
			ann.Get(event).Has(`{"supplemental_events.#":%d}`, c.legs)
			bob.Get(event).Has(`{"supplemental_events.#":2}`)
			ann.Get(event+"/conflicts?assigned_to_user_id="+ann.ID).Has(`{"has_conflict":%t}`, c.legs == 0)
		})
	}
}

func TestMembersAreAskedAboutEachOfTomorrowsEvents(t *testing.T) {
	r := apirig.New(t)
	r.At("2026-05-29T18:00:00-05:00")
	r.Team(r.Patient("ann"), "Emma", games(12)...).Owner.Get("/api/notifications").Has(`{"pagination.total":12}`)
}
