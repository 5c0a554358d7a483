package accounts_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
	"tend/internal/testkit/apitest"
	"tend/internal/testkit/testdb"
	"tend/models/accounts"
)

type object = apitest.Object

func TestAnAdminMakesAnAccountThatCanLogIn(t *testing.T) {
	r := apirig.New(t)
	admin := r.Person("admin", accounts.RoleAdmin)
	ann := object{"email": " Ann@Example.com ", "name": "Ann", "password": "long enough", "role": "midwife", "tz": "Europe/London", "slack_user_id": "U1"}
	id := admin.Post("/api/v1/admin/users", ann).Want(201).Has(`{"email":"ann@example.com","reminders":"tend","tier":"standard"}`).Str("id")

	client := r.Login("  ANN@example.com", "long enough")
	client.Get("/api/users/me").Want(200).Has(`{"id":%q,"role":"midwife","tz":"Europe/London"}`, id)
	claims, err := r.DB.Key.Verify(client.Token, r.Clock.Now())
	require.NoError(t, err)
	require.Equal(t, []string{id, "ann@example.com", "midwife"}, []string{claims.Subject, claims.Email, claims.Role})
	require.Equal(t, 24*time.Hour, claims.ExpiresAt.Sub(claims.IssuedAt.Time))

	client.Post("/api/v1/admin/users", ann).Want(403).Has(`{"code":"FORBIDDEN"}`)
	client.Patch("/api/users/me", object{"role": "admin", "tier": "premium", "reminders": "external"}).Want(200).Has(`{"role":"midwife","tier":"standard","reminders":"external"}`)
	admin.Post("/api/v1/admin/users", ann).Want(409).Has(`{"message":"email belongs to another account"}`)
	admin.Post("/api/v1/admin/users", apirig.With(ann, object{"email": "b@example.com"})).Want(409).Has(`{"message":"slack_user_id belongs to another account"}`)
	admin.Get("/api/v1/admin/users").Want(200).Has(`{"total":2}`)

	for field, bad := range (object{
		"email": "ann", "name": strings.Repeat("é", 201), "password": "short", "role": "doctor", "tz": "Local",
		"tier": "gold", "reminders": "me", "slack_user_id": "@ann", "profile_photo_url": "javascript:alert(1)",
	}) {
		admin.Post("/api/v1/admin/users", apirig.With(ann, object{field: bad})).Want(400).Has(`{"validation.#.instancePath":["/%s"]}`, field)
	}
}

func TestATokenExpiresAndIsRefreshedInItsLastHour(t *testing.T) {
	r := apirig.New(t)
	r.Person("admin", accounts.RoleAdmin)
	client := r.Login("admin@example.com", testdb.Password)
	r.Clock.Add(22 * time.Hour)
	require.Empty(t, client.Get("/api/users/me").Want(200).Header.Get("X-Refreshed-Token"))
	r.Clock.Add(90 * time.Minute)
	refreshed := client.Get("/api/users/me").Want(200).Header.Get("X-Refreshed-Token")
	r.Clock.Add(time.Hour)
	client.Get("/api/v1/admin/users").Want(401).Has(`{"code":"TOKEN_EXPIRED"}`)
	r.As("a.b.c").Get("/api/v1/admin/users").Want(401).Has(`{"code":"INVALID_TOKEN"}`)
	r.Get("/api/v1/admin/users").Want(401).Has(`{"code":"UNAUTHENTICATED"}`)
	r.As(refreshed).Get("/api/v1/admin/users").Want(200)
}

func TestWrongPasswordsAreThrottled(t *testing.T) {
	r := apirig.New(t)
	r.Patient("ann")
	r.Patient("bob")
	right := object{"email": "ann@example.com", "password": testdb.Password}
	unknown := r.Post("/api/v1/auth/login", apirig.With(right, object{"email": "nobody@example.com"})).Want(401)
	for range 10 {
		r.Post("/api/v1/auth/login", apirig.With(right, object{"password": "a wrong guess"})).Want(401).Has(`{"message":%q}`, unknown.Str("message"))
	}
	require.Equal(t, "900", r.Post("/api/v1/auth/login", right).Want(429).Header.Get("Retry-After"))
	r.Login("bob@example.com", testdb.Password)
	r.Clock.Add(15 * time.Minute)
	r.Post("/api/v1/auth/login", right).Want(200)
}

func TestAPasswordChangeEndsLoginsAndAResetRevokesTokensToo(t *testing.T) {
	r := apirig.New(t)
	admin, ann := r.Person("admin", accounts.RoleAdmin), r.Patient("ann")
	bot := r.As(ann.Post("/api/users/me/tokens", object{"name": "bot"}).Want(201).Str("token"))

	ann.Post("/api/users/me/password", object{"current_password": "a wrong one", "new_password": "a new password"}).Want(400).Has(`{"error.details.field":"current_password"}`)
	renewed := r.As(ann.Post("/api/users/me/password", object{"current_password": testdb.Password, "new_password": "a new password"}).Want(200).Str("token"))
	ann.Get("/api/users/me").Want(401)
	renewed.Get("/api/users/me").Want(200)
	bot.Get("/api/doses").Want(200)

	admin.Patch("/api/v1/admin/users/"+ann.ID, object{"password": "reset by the admin"}).Want(200)
	renewed.Get("/api/users/me").Want(401)
	bot.Get("/api/doses").Want(401)
	r.Login("ann@example.com", "reset by the admin")
}

func TestAPITokensAreHashedListedAndRevoked(t *testing.T) {
	r := apirig.New(t)
	ann, bob := r.Patient("ann"), r.Patient("bob")
	made := ann.Post("/api/users/me/tokens", object{"name": "Riv"}).Want(201)
	require.NotContains(t, r.DB.Column("SELECT hash FROM api_tokens")[0], made.Str("token"))
	require.NotContains(t, ann.Get("/api/users/me/tokens").Want(200).Has(`{"data.#.name":["Riv"]}`).Body, made.Str("token"))

	bob.Delete("/api/users/me/tokens/" + made.Str("id")).Want(404)
	r.As(made.Str("token")).Get("/api/kade/meds/today").Want(200)
	ann.Delete("/api/users/me/tokens/" + made.Str("id")).Want(204)
	r.As(made.Str("token")).Get("/api/kade/meds/today").Want(401)
}

func TestADisabledAccountIsShutOutAndNotReminded(t *testing.T) {
	r := apirig.New(t)
	admin, ann := r.Person("admin", accounts.RoleAdmin), r.Patient("ann")
	ann.AddMedication("Adderall", "08:00", "20:00")
	bot := r.As(ann.Post("/api/users/me/tokens", object{"name": "bot"}).Want(201).Str("token"))
	admin.Patch("/api/v1/admin/users/"+admin.ID, object{"disabled": true}).Want(409)
	admin.Patch("/api/v1/admin/users/"+ann.ID, object{"disabled": true}).Want(200)
	ann.Get("/api/users/me").Want(401)
	bot.Get("/api/doses").Want(401)
	r.Post("/api/v1/auth/login", object{"email": ann.Email, "password": testdb.Password}).Want(401)

	r.Advance(ann, "2026-05-23T08:00:00-05:00")
	admin.Patch("/api/v1/admin/users/"+ann.ID, object{"disabled": false}).Want(200)
	r.Advance(ann, "2026-05-23T20:00:00-05:00")
	r.Login(ann.Email, testdb.Password).Get("/api/notifications").Want(200).Has(`{"data.#.kind":["dose_reminder","account_changed","account_changed"],
		"data.0.text":"Time for your 8:00 PM medicine\nAdderall (20:00): 10 mg\nhttps://tend.example/today",
		"pagination":{"page":1,"limit":50,"total":3,"totalPages":1}}`)
	admin.Get("/api/notifications").Want(200).Has(`{"data":[]}`)
}
