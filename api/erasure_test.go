package api_test

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/outside/maps"
	"tend/internal/testkit/fakeslack"
	"tend/models/accounts"
	"tend/models/calendars"
)

func (r *rig) requireTraces(words ...string) {
	r.T.Helper()
	for _, word := range words {
		require.NotEmpty(r.T, r.db.Traces(word), word)
	}
}

func TestNothingOfAnErasedPersonIsLeft(t *testing.T) {
	r := newSlackRig(t)
	const home = "7 Juniper Lane"
	r.withMaps().AddPlace(home, maps.Point{Latitude: 41.9, Longitude: -87.7})
	admin, quill, bob, kim := r.person("admin", accounts.RoleAdmin), r.person("quillon", accounts.RoleAdmin), r.patient("bob").atHome(), r.patient("kim")
	quill.Patch("/api/users/me/settings/address", object{"address": home}).Want(200)
	quill.addMedication("Xarelto", "08:00")
	quill.upsert(ownFact("lives_in", "Zanzibar"))

	// As a patient, as a caregiver, and as one who no longer is.
	quill.care(bob)
	r.advance(quill, "2026-05-23T09:00:00-05:00")
	_, _, err := r.db.Messages.AdvanceEscalation(t.Context(), "dose-1", nil)
	require.NoError(t, err)
	bob.care(quill)
	kim.Delete("/api/users/me/caregivers/" + kim.care(quill)).Want(204)
	r.ann.Post("/api/users/me/caregivers", object{"email": quill.Email}).Want(201)

	// As a calendar's owner and as a member, an inviter and a driver.
	own, others := r.team(quill, "Zebedee", game), r.team(bob, "Max", game)
	quill.Patch(own.path, object{"name": "Quillon's carpool"}).Want(200)
	own.join(bob).assign(own.event("Game"), bob).Want(200)
	others.join(quill).assign(others.event("Game"), quill).Want(200)
	others.join(r.ann.atHome())
	for _, invited := range []string{others.invite(quill, kim.Email).Str("invitations.0.id"), own.invite(bob, kim.Email).Str("invitations.0.id")} {
		_, err = r.db.Calendars.AdvanceInvitation(t.Context(), invited)
		require.NoError(t, err)
	}
	r.slack.Press("UANN", fakeslack.Message{Buttons: []fakeslack.Button{{Label: "Drive", Action: calendars.ActionDrive, Value: path.Base(others.event("Game"))}}}, "Drive")
	r.requireTraces("quillon is already driving")
	r.messagesAt("09:01")

	// As an admin, and under another name and address.
	quill.Patch("/api/v1/admin/users/"+kim.ID, object{"slack_user_id": "UQUILL"}).Want(200)
	admin.Patch("/api/v1/admin/users/"+kim.ID, object{"slack_user_id": ""}).Want(200)
	admin.Patch("/api/v1/admin/users/"+quill.ID, object{"name": "Ysolde", "email": "ysolde@example.com", "organization": "Wrenfield"}).Want(200)
	others.owner.assign(others.event("Game"), bob).Want(200)
	others.owner.assign(others.event("Game"), quill).Want(200)
	listener, err := r.db.Calendars.Listen(t.Context(), bob.ID)
	require.NoError(t, err)

	hers := []string{"quillon", "ysolde", "Wrenfield", "Xarelto", "Zanzibar", "Zebedee", home, quill.PushTopic, quill.FeedToken, quill.PasswordHash}
	r.requireTraces(hers...)
	places := len(r.db.Column("SELECT key FROM map_answers"))
	quill.Do("DELETE", "/api/users/me", confirmed).Want(204)
	require.Empty(t, r.db.Traces("ysolde", "Xarelto", "Zanzibar"), "these don't wait for a worker")
	r.finishRemovals()
	require.Empty(t, r.db.Traces(hers...))
	require.Len(t, r.db.Column("SELECT key FROM map_answers"), places-1)

	last, err := r.db.Calendars.LastBroadcast(t.Context())
	require.NoError(t, err)
	heard, err := listener.Next(t.Context(), last)
	require.NoError(t, err)
	require.Contains(t, heard[0], `"assigned_to":null,"previous_assigned_to":{"id":"`+quill.ID+`","name":"(erased)"}`)
	require.Contains(t, bob.Get("/api/notifications").Str("data.0.text"), "A calendar that you drive for has been deleted")
	kim.Get("/api/users/me/account-changes").Has(`{"data.1.[made_by,editor,field]":["admin",null,"slack_user_id"]}`)
	admin.Get("/api/v1/admin/account-changes?limit=2").Has(`{"data.#.[user,made_by,field,new_value]":[[null,"self","account","deleted"],[null,"admin","organization","(erased)"]]}`)
}

func TestAnAcceptanceIsErasedWhateverItsSubject(t *testing.T) {
	r := newRig(t)
	quill, bob, kim, lee := r.patient("quillon"), r.patient("bob"), r.patient("kim"), r.patient("lee")
	bob.care(quill)
	bob.care(lee)
	quill.Patch("/api/users/me", object{"name": "Ysolde"}).Want(200)
	kim.Delete("/api/users/me/caregivers/" + kim.care(quill)).Want(204)
	r.db.Column("UPDATE deliveries SET subject = user_id WHERE key LIKE '%/accepted'")
	r.db.Column("DELETE FROM account_changes")
	quill.Do("DELETE", "/api/users/me", confirmed).Want(204)
	require.NotRegexp(t, "quillon|Ysolde", r.db.Column("SELECT message FROM deliveries"))
	require.Contains(t, bob.Get("/api/notifications").Body, "lee has accepted")
}

func TestErasedMemoriesLeaveTheFilesAndTheIndex(t *testing.T) {
	r := newRig(t)
	ann, bob, kim, random := r.patient("ann"), r.patient("bob"), r.patient("kim"), rand.New(rand.NewPCG(1, 2))
	for round := range 10 {
		for word, p := range map[string]person{"xylograph": ann, "ordinary": bob, "quokka": kim} {
			var facts []object
			for i := range 1 + random.IntN(20) {
				facts = append(facts, ownFact("likes", fmt.Sprintf("%s %d %d %s", word, round, i, strings.Repeat("z", random.IntN(90)))))
			}
			p.upsert(facts...)
		}
	}
	bob.upsert(ownFact("lives_in", "Zanzibar"))
	r.requireTraces("xylograph", "quokka", "Zanzibar")
	bob.Delete("/api/v1/memory/facts/" + bob.Get("/api/v1/memory/facts").Str("facts.0.id")).Want(204)
	require.Empty(t, r.db.Traces("Zanzibar"))
	ann.Delete("/api/v1/memory").Want(204)
	require.Empty(t, r.db.Traces("xylograph"))
	kim.Do("DELETE", "/api/users/me", confirmed).Want(204)
	require.Empty(t, r.db.Traces("quokka"))
	require.Contains(t, bob.search("ordinary").Body, "likes ordinary")
}

func TestALongReadDelaysErasureFromTheFilesAndNoWrite(t *testing.T) {
	r := newRig(t)
	if r.db.Source.URL != "" {
		t.Skip("only SQLite has files of Tend's own")
	}
	ann, bob := r.patient("ann"), r.patient("bob")
	ann.upsert(ownFact("lives_in", "Zanzibar"))
	backup, err := sql.Open("sqlite", r.db.Source.File)
	require.NoError(t, err)
	defer func() { require.NoError(t, backup.Close()) }()
	reading, err := backup.Begin()
	require.NoError(t, err)
	require.NoError(t, reading.QueryRow("SELECT COUNT(*) FROM memories").Scan(new(int)))

	ann.Delete("/api/v1/memory").Want(204)
	bob.addMedication("Iron", "08:00")
	_, err = r.db.Accounts.AdvanceRemoval(t.Context(), r.db.Column("SELECT id FROM removals")[0])
	require.ErrorContains(t, err, "a long read")
	require.NoError(t, reading.Rollback())
	r.requireTraces("Zanzibar")
	r.finishRemovals()
	require.Empty(t, r.db.Traces("Zanzibar"))
	require.Empty(t, r.db.Column("SELECT id FROM removals"))
}
