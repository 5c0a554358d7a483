package messages_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/apirig"
	"tend/internal/testkit/fakepush"
	"tend/models/accounts"
)

func TestWithNothingSetUpOnlyABrowserReachesHer(t *testing.T) {
	r := apirig.New(t)
	ann, admin := r.Patient("ann"), r.Person("root", accounts.RoleAdmin)
	ann.Get(channels).Want(200).Has(`{"data": [], "reachable": false}`)
	admin.Get("/api/v1/admin/unreachable").Want(200).Is("data.#", "2")
	ann.Get("/api/v1/admin/unreachable").Want(403)
	require.Contains(t, ann.Post(channels, object{"kind": "sms", "phone": mobile}).Want(503).Body, "TEND_TWILIO_")
	r.Post("/twilio/messages", "Body=done").Want(503)

	browser := fakepush.Subscribe(t, "").Channel()
	browser["subscription"].(object)["endpoint"] = "https://push.example.com/a"
	id := ann.Post(channels, browser).Want(201).Str("id")
	ann.Post(channels, browser).Want(201).Is("id", "%q", id)
	list := ann.Get(channels).Is("reachable", "true").Is("data.#.kind", `["web_push"]`)
	require.NotContains(t, list.Body, "push.example.com")
	admin.Get("/api/v1/admin/unreachable").Is("data.#.name", `["root"]`)

	admin.Patch(channels+"/"+id, object{"label": "Mine"}).Want(404)
	admin.Delete(channels + "/" + id).Want(404)
	ann.Patch(channels+"/"+id, object{"label": "Phone", "urgent_only": true}).Want(200).Has(`{"label": "Phone", "urgent_only": true}`)
	ann.Get(channels).Is("reachable", "false")
	ann.Delete(channels + "/" + id).Want(204)
	ann.Get(channels).Is("data", "[]")
	ann.Get("/api/users/me/account-changes").Is(`data.#(field=="channel")#.new_value`, `["web_push removed","web_push added"]`)
}

func TestABadChannelIsRefusedByItsField(t *testing.T) {
	r := newRig(t)
	r.DB.AllowPrivatePush = false
	ann := r.Patient("ann")
	p256dh, auth := fakepush.Subscribe(t, "").Keys()
	browser := func(endpoint, p256dh, auth string) object {
		return object{"kind": "web_push", "subscription": object{"endpoint": endpoint, "keys": object{"p256dh": p256dh, "auth": auth}}}
	}
	const good = "https://push.example.com/a"
	for field, bodies := range map[string][]object{
		"kind":                     {{}, {"kind": "pigeon"}, {"kind": "inbox"}},
		"phone":                    {{"kind": "sms"}, {"kind": "voice", "phone": "911"}, apirig.With(browser(good, p256dh, auth), object{"phone": mobile})},
		"subscription":             {{"kind": "web_push"}},
		"subscription.endpoint":    {browser("http://push.example.com/a", p256dh, auth), browser("https://127.0.0.1/a", p256dh, auth), browser("https://LOCALHOST./a", p256dh, auth), browser("https://[::1]/", p256dh, auth), browser(good+strings.Repeat("a", 2000), p256dh, auth)},
		"subscription.keys.p256dh": {browser(good, auth, auth), browser(good, strings.Repeat("B", 87), auth)},
		"subscription.keys.auth":   {browser(good, p256dh, "abc")},
		"label":                    {{"kind": "sms", "phone": mobile, "label": strings.Repeat("a", 101)}},
		"show_details":             {apirig.With(browser(good, p256dh, auth), object{"show_details": true})},
	} {
		for _, body := range bodies {
			require.Contains(t, ann.Post(channels, body).Want(400).Str("error.message"), field+" ", body)
		}
	}
	ann.Get(channels).Is("data", "[]")
}

func TestReleasedAccountsKeepTheirChannelsAndOrder(t *testing.T) {
	r := newRig(t)
	workspace, mail, _ := r.withSlack(), r.withMail(), r.withNtfy()
	ann := r.Patient("ann")
	workspace.AddMember("UANN", ann.Email)
	ann.Get(channels).Is("data.#.[id,confirmed]", `[["slack",true],["mail",true],["push",false]]`).Is("reachable", "true")
	ann.Patch("/api/users/me", object{"prefers_push": true}).Want(200)
	ann.Get(channels).Is("data.#.id", `["slack","push","mail"]`)

	mail.Fail(550)
	ann.Post(channels+"/mail/test", nil).Want(202)
	r.work()
	ann.Get(channels).Is("data.2.last_result.[ok,error]", `[false,"SMTP 550"]`)
	require.Empty(t, workspace.Messages("UANN"), "a test takes no other channel")
	r.Clock.Add(time.Second)
	ann.Post(channels+"/mail/test", nil).Want(202)
	r.work()
	ann.Get(channels).Is("data.2.last_result.ok", "true")
	ann.Get("/api/notifications").Is("data", "[]")

	ann.Delete(channels + "/slack").Want(204)
	ann.AddMedication("Iron", "08:00")
	r.after(time.Hour)
	require.Empty(t, workspace.Messages("UANN"))
	require.Len(t, mail.Mails(ann.Email), 2)
	ann.Post(channels, object{"kind": "slack"}).Want(201)
	ann.Get(channels).Is("data.#.id", `["slack","push","mail"]`)
}

func TestANumberGetsNothingButItsCodeUntilItIsConfirmed(t *testing.T) {
	r := newRig(t)
	ann, bob := r.Patient("ann"), r.Patient("bob")
	path := channels + "/" + ann.Post(channels, object{"kind": "sms", "phone": "(312) 555-0142"}).Want(201).Is("phone", "%q", mobile).Str("id")
	ann.AddMedication("Iron", "07:05")
	r.after(5 * time.Minute)
	require.Len(t, r.twilio.Texts(mobile), 1)
	code := codeIn(t, r.twilio.Texts(mobile)[0].Words)
	require.NotContains(t, ann.Get("/api/notifications").Body, code)
	ann.Get(channels).Is("reachable", "false")

	for range 5 {
		ann.Post(path+"/confirm", object{"code": "wrong"}).Want(400)
	}
	ann.Post(path+"/confirm", object{"code": code}).Want(429)
	ann.Post(path+"/test", nil).Want(202)
	r.after(16 * time.Minute)
	require.Contains(t, ann.Post(path+"/confirm", object{"code": codeIn(t, last(t, r.twilio.Texts(mobile)).Words)}).Want(400).Body, "expired")
	for range 8 {
		ann.Post(path+"/test", nil).Want(202)
	}
	ann.Post(path+"/test", nil).Want(429)
	r.work()
	code = codeIn(t, last(t, r.twilio.Texts(mobile)).Words)
	ann.Post(path+"/confirm", object{"code": code[:3] + " " + code[3:]}).Want(200)
	ann.Get(channels).Is("reachable", "true")

	his := channels + "/" + bob.Post(channels, object{"kind": "sms", "phone": mobile}).Want(201).Str("id")
	r.work()
	bob.Post(his+"/confirm", object{"code": codeIn(t, last(t, r.twilio.Texts(mobile)).Words)}).Want(409)
}

func TestAPasswordResetRemovesBrowsersAndNumbersAndTellsThem(t *testing.T) {
	r := newRig(t)
	ann, admin := r.Patient("ann"), r.Person("root", accounts.RoleAdmin)
	browser := r.browserOf(ann)
	r.phoneOf(ann, "sms", mobile)
	admin.Patch("/api/v1/admin/users/"+ann.ID, object{"password": "another password"}).Want(200)
	r.work()
	require.Contains(t, last(t, browser.Pushes()).Str("title"), "stop here")
	require.Contains(t, last(t, r.twilio.Texts(mobile)).Words, "stop here")
	r.Login(ann.Email, "another password").Get(channels).Is("data", "[]")
	r.after(time.Minute)
	require.Len(t, r.twilio.Texts(mobile), 2)
}
