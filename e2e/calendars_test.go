package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tend/internal/testkit/fakefeed"
	"tend/internal/testkit/fakegoogle"
	"tend/internal/testkit/fakemaps"
	"tend/internal/testkit/fakesmtp"
)

type team struct {
	*site
	owner    person
	feed     *fakefeed.Feed
	id, path string
}

func game(n int, days int) fakefeed.Event {
	return fakefeed.Event{UID: fmt.Sprint(n), Title: fmt.Sprint("Game ", n), Start: time.Now().Truncate(time.Hour).AddDate(0, 0, 3+days), More: fakefeed.AtThePark}
}

func (s *site) parent(name string) person {
	p := s.person(name, "user")
	p.Patch("/api/users/me/settings/address", object{"address": "12 Elm St", "latitude": 41.8, "longitude": -87.6}).Want(200)
	return p
}

func (s *site) team(owner person, child string, events ...fakefeed.Event) team {
	t := team{site: s, owner: owner, feed: fakefeed.Start(s.T, events...)}
	childID := owner.Post("/api/children", object{"name": child}).Want(201).Str("id")
	t.id = owner.Post("/api/event-calendars", object{"name": "Tigers", "ics_url": t.feed.URL, "child_id": childID}).Want(201).Str("id")
	t.path = "/api/event-calendars/" + t.id
	t.awaitSync()
	return t
}

func (t team) awaitSync() {
	t.await("the sync", func() bool { return !t.owner.Get(t.path + "/sync-status").Want(200).Get("sync_in_progress").Bool() })
}

func (t team) join(p person) {
	token := t.owner.Post(t.path+"/invitations", object{"invitations": []object{{"email": p.email}}}).Want(201).Str("invitations.0.token")
	p.Post("/api/invitations/"+token+"/accept", nil).Want(200)
}

// listen returns a function that gives a socket's next message.
func (p person) listen(apiURL string) func() gjson.Result {
	socket, _, err := websocket.Dial(p.T.Context(), apiURL+"/api/ws?token="+p.Token, nil) //nolint:bodyclose // the socket owns it
	require.NoError(p.T, err)
	p.T.Cleanup(func() { _ = socket.CloseNow() })
	return func() gjson.Result {
		ctx, cancel := context.WithTimeout(p.T.Context(), patience)
		defer cancel()
		_, message, err := socket.Read(ctx)
		require.NoError(p.T, err)
		return gjson.ParseBytes(message)
	}
}

func (s *site) secondAPI() (url string) {
	address := freeAddress()
	s.start("api", "--listen", address)
	return "http://" + address
}

func TestAHandOverReachesEveryOpenClient(t *testing.T) {
	s := newSite(t)
	mailbox := fakesmtp.Start(t)
	s.env["TEND_SMTP_URL"], s.env["TEND_MAIL_FROM"] = mailbox.URL, "tend@example.com"
	s.start("serve")
	ann, bob := s.parent("annabel"), s.parent("bob")
	soccer, bobsOwn := s.team(ann, "Emma", game(1, 0)), s.team(bob, "Max")
	invited := ann.Post(soccer.path+"/invitations", object{"invitations": []object{{"email": bob.email}}}).Want(201)
	s.await("the invitation", func() bool { return len(mailbox.Mails(bob.email)) == 1 })
	annHears, bobHears := ann.listen(s.URL), bob.listen(s.secondAPI())
	bob.Post("/api/invitations/"+invited.Str("invitations.0.token")+"/accept", nil).Want(200)

	event := ann.Get("/api/events").Str("data.0.id")
	for _, driver := range []person{ann, bob} {
		ann.Patch("/api/events/"+event+"/assign", object{"assigned_to_user_id": driver.id}).Want(200)
	}
	s.slack.Await(bob.member, "Leave at", patience)
	soccer.feed.Set(game(1, 1), game(2, 0))
	bob.Post(soccer.path+"/sync", nil).Want(202)
	for _, hears := range []func() gjson.Result{annHears, bobHears} {
		require.Equal(t, "member_added", hears().Get("type").Str)
		require.Equal(t, `["annabel",null]`, hears().Get("[assigned_to.name,previous_assigned_to]").Raw)
		require.Equal(t, `["event_assigned","bob","annabel","annabel"]`, hears().Get("[type,assigned_to.name,previous_assigned_to.name,actor.name]").Raw)
		require.Equal(t, []string{"event_created", "event_updated", "calendar_synced"}, []string{hears().Get("type").Str, hears().Get("type").Str, hears().Get("type").Str})
	}
	s.slack.Await(bob.member, "Game 1 has moved", patience)

	ann.Delete(soccer.path + "/members/" + bob.id).Want(204)
	ann.Patch(soccer.path, object{"name": "Lions"}).Want(200)
	bob.Patch(bobsOwn.path, object{"name": "Swimming"}).Want(200)
	require.Equal(t, bobsOwn.id, bobHears().Get("calendar_id").Str, "nothing more of the calendar that he has left")
	s.requireUnnamed([]string{"calendar/" + soccer.id, "event/" + event, "invitation/" + invited.Str("invitations.0.id")}, "annabel", "emma", "tigers", "riverside", "hunter2", "example.com")
}

func (s *site) withGoogle() *fakegoogle.Google {
	fake := fakegoogle.Start(s.T)
	config := fake.Config()
	s.env["TEND_GOOGLE_CLIENT_ID"], s.env["TEND_GOOGLE_CLIENT_SECRET"], s.env["TEND_GOOGLE_URL"] = config.ClientID, config.ClientSecret, config.BaseURL
	return fake
}

func (s *site) connect(fake *fakegoogle.Google, p person) {
	code, state := fake.Consent(s.Post("/api/auth/google/initiate", nil).Want(200).Str("auth_url"), fakegoogle.Account{Email: p.email})
	s.Get("/api/auth/google/callback?" + url.Values{"code": {code}, "state": {state}}.Encode()).Want(200)
}

func (s *site) awaitGoogle(fake *fakegoogle.Google, p person) {
	s.await(p.email+"'s Google calendar", func() bool {
		var held []string
		for _, e := range fake.Events(p.email) {
			held = append(held, e.Start.UTC().Format(time.RFC3339)+e.Title)
		}
		slices.Sort(held)
		return slices.Equal(p.wanted(), held)
	})
}

// wanted is what a person's Google calendar should hold, worked out from the API.
func (p person) wanted() (entries []string) {
	for _, e := range p.Get("/api/events?limit=100").Want(200).Get("data").Array() {
		entries = append(entries, e.Get("start_time").Str+e.Get("title").Str)
		if e.Get("is_assigned_to_me").Bool() {
			entries = append(entries, e.Get("departure_time").Str+"Leave for "+e.Get("title").Str, e.Get("end_time").Str+"Return Home from "+e.Get("title").Str)
		}
	}
	slices.Sort(entries)
	return entries
}

func TestAfterARandomRunGoogleHoldsExactlyWhatItShould(t *testing.T) {
	s := newSite(t)
	fake := s.withGoogle()
	s.start("temporal")
	s.start("api")
	worker := s.start("worker")
	parents := []person{s.parent("ann"), s.parent("bob"), s.parent("cat")}
	for _, p := range parents {
		s.connect(fake, p)
	}
	ann, random := parents[0], rand.New(rand.NewPCG(6, 6))
	soccer, doomed := s.team(ann, "Emma", game(0, 0), game(1, 1)), s.team(parents[1], "Max", game(9, 2))
	doomed.join(ann)
	member := map[string]bool{}
	for step := range 60 {
		other := parents[1+random.IntN(2)]
		switch events := ann.Get("/api/events").Get("data.#.id").Array(); random.IntN(6) {
		case 0:
			var season []fakefeed.Event
			for _, n := range random.Perm(6)[:2+random.IntN(4)] {
				season = append(season, game(n, n+7*random.IntN(2)))
			}
			soccer.feed.Set(season...)
			ann.Post(soccer.path+"/sync", nil).Want(202)
		case 1:
			if member[other.id] = !member[other.id]; member[other.id] {
				soccer.join(other)
			} else {
				other.Delete(soccer.path + "/members/me").Want(204)
			}
		case 2:
			fake.Fail([]fakegoogle.Fault{fakegoogle.RateLimit403, fakegoogle.RateLimit429, fakegoogle.ServerError, fakegoogle.DoneThenServerError}[random.IntN(4)])
		default: // refused if they are not a member just now
			ann.Patch("/api/events/"+events[random.IntN(len(events))].Str+"/assign", object{"assigned_to_user_id": parents[random.IntN(3)].id})
		}
		if step == 45 {
			doomed.owner.Post(doomed.path+"/sync", nil).Want(202)
			doomed.owner.Do("DELETE", doomed.path, object{"confirmation": "DELETE"}).Want(204)
		}
		if time.Sleep(time.Duration(random.IntN(200)) * time.Millisecond); step%15 == 7 {
			worker.kill()
			worker = s.start("worker")
		}
	}
	fake.Mend()
	soccer.awaitSync()
	for _, p := range parents {
		s.awaitGoogle(fake, p)
	}
	require.NotEmpty(t, ann.wanted())
}

// BenchmarkAssignment times hand-overs with a cached route: to the answer, and to a socket on another process.
func BenchmarkAssignment(b *testing.B) {
	s := newSite(b)
	s.env["TEND_OSRM_URL"] = fakemaps.Start(b).URL
	s.start("serve")
	parents := []person{s.parent("ann"), s.parent("bob")}
	s.team(parents[0], "Emma", game(1, 0)).join(parents[1])
	hears, path := parents[1].listen(s.secondAPI()), "/api/events/"+parents[0].Get("/api/events").Str("data.0.id")+"/assign"
	var answered, heard []time.Duration
	for b.Loop() {
		began := time.Now()
		parents[0].Patch(path, object{"assigned_to_user_id": parents[len(heard)%2].id}).Want(200)
		answered = append(answered, time.Since(began))
		hears()
		heard = append(heard, time.Since(began))
	}
	b.ReportMetric(percentile(answered, 95), "answer-p95-ms")
	b.ReportMetric(percentile(heard, 95), "socket-p95-ms")
}
