package accounts_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/api/web"
	"tend/api/web/internal/testkit/webtest"
	"tend/internal/outside/ntfy"
	"tend/internal/testkit/fakepush"
	"tend/models/accounts"
)

const cantReach = "Tend can’t reach you."

func TestPagesThatPromiseAMessageSayWhenNoneCanArrive(t *testing.T) {
	r := webtest.New(t)
	ann, admin := r.SignedIn("ann", accounts.RoleUser), r.SignedIn("root", accounts.RoleAdmin)
	medicine := ann.AddMedication("08:00")
	promising := []string{"/today", "/medications/new", medicine, "/settings"}
	for _, path := range promising {
		ann.Open(path).Want(200, cantReach, "Turn on notifications here")
	}
	admin.Open("/admin").Want(200, "2 accounts", "ann Can’t be reached")

	ann.Send("/settings/browser").Want(400, "JavaScript")
	p256dh, auth := fakepush.Subscribe(t, "").Keys()
	const endpoint = "https://push.example.com/a"
	done := ann.Send("/settings/browser", "endpoint", endpoint, "p256dh", p256dh, "auth", auth, "label", "Safari on iPhone", "back", "/today").Want(200, "A test is on its way")
	require.Equal(t, "/today", done.Path)
	for _, path := range promising {
		require.NotContains(t, ann.Open(path).Text(), cantReach)
	}
	ann.Open("/settings").Want(200, "Notifications Safari on iPhone", "Channel added: Notifications")
	admin.Open("/admin").Want(200, "1 account.")

	// Her login has expired by now, so only the endpoint says whose it is.
	r.Stranger().Send("/sign-out", "endpoint", endpoint).Want(200, "This browser gets no more reminders or alerts")
	ann.Open("/today").Want(200, cantReach)
}

func TestANumberAndATopicAreConfirmedInSettings(t *testing.T) {
	push, err := ntfy.Parse("https://ntfy.example")
	require.NoError(t, err)
	r := webtest.New(t, func(c *web.Config) { c.Push = push })
	r.DB.HasNtfy, r.DB.OwnPhone = true, "+15005550006"
	ann := r.SignedIn("ann", accounts.RoleUser)
	code := func() string {
		message := r.DB.Column("SELECT message FROM deliveries ORDER BY id DESC")[0]
		return message[len(message)-9 : len(message)-3]
	}
	settings := ann.Open("/settings").Want(200, "Push The ntfy app Not confirmed")
	settings.Find(`(data:image/png[^"]+)" width="148" height="148" alt="A QR code of your topic`)
	ann.Send("/settings/channels/push/test").Want(200, "The six-digit code")
	require.NotContains(t, ann.Send("/settings/channels/push/confirm", "code", code()).Want(200, "Confirmed").Text(), cantReach)

	ann.Send("/settings/channels", "kind", "sms", "phone", "555").Want(400, "Phone number must be")
	path := ann.Send("/settings/channels", "kind", "sms", "phone", "312 555 0142").Want(200, "Texts +13125550142 Not confirmed").Find(`action="(/settings/channels/sms-\w+)/confirm"`)
	ann.Send(path+"/confirm", "code", "x").Want(400, "is not the one")
	ann.Send(path+"/confirm", "code", code()).Want(200, "Confirmed")
	ann.Send(path, "urgent_only", "true").Want(200, "Urgent only")
	ann.Send("/settings/channels/push/remove").Want(200, cantReach, "Use Push again")
}
