package accounts

import (
	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/calendars"
)

func (h handlers) saveOwn(v *kit.Visit, in accounts.ProfileInput) error {
	_, err := h.store.UpdateUser(v.Ctx, v.User.ID, accounts.UserInput{ProfileInput: in, EditorID: v.User.ID})
	return v.Finish(err, v.CameFrom("/settings"), "Your settings are saved.")
}

func (h handlers) saveProfile(v *kit.Visit) error {
	return h.saveOwn(v, accounts.ProfileInput{Name: new(v.Text("name")), TZ: new(v.Text("tz"))})
}

func (h handlers) saveMessages(v *kit.Visit) error {
	in := accounts.ProfileInput{Reminders: new(v.Text("reminders")), WeeklySummary: new(v.Ticked("weekly_summary"))}
	if h.Push != nil {
		in.PrefersPush = new(v.Ticked("prefers_push"))
	}
	return h.saveOwn(v, in)
}

func (h handlers) saveAddress(v *kit.Visit) error {
	var checks fault.Checks
	in := calendars.AddressInput{Typed: true, Address: v.Text("address"), Latitude: v.Float(&checks, "latitude"), Longitude: v.Float(&checks, "longitude")}
	if err := checks.Err(); err != nil {
		return err
	}
	_, err := h.Services().SetAddress(v.Ctx, v.User, in)
	return v.Finish(err, "/settings", "Your home address is saved.")
}

func (h handlers) saveBuffer(v *kit.Visit) error {
	var checks fault.Checks
	in := calendars.BufferInput{Use: new(v.Ticked("use_comfort_buffer")), Minutes: v.Float(&checks, "comfort_buffer_minutes")}
	if err := checks.Err(); err != nil {
		return err
	}
	_, err := h.Calendars.SetBuffer(v.Ctx, v.User.ID, in)
	return v.Finish(err, "/settings", "Your buffer is saved.")
}

func (h handlers) rotateFeed(v *kit.Visit) error {
	_, err := h.store.RotateFeed(v.Ctx, v.User.ID)
	return v.Finish(err, "/settings", "Your feed has a new address. The old one no longer works.")
}

func (h handlers) createToken(v *kit.Visit) error {
	_, secret, err := h.store.CreateAPIToken(v.Ctx, v.User.ID, v.Text("name"))
	return v.FinishWith(err, "/settings", kit.Flash{Text: "The token is made.", Secret: secret})
}

func (h handlers) revokeToken(v *kit.Visit) error {
	return v.Finish(h.store.RevokeAPIToken(v.Ctx, v.User.ID, v.Param("id")), "/settings", "The token is revoked.")
}

func (h handlers) changePassword(v *kit.Visit) error {
	in := accounts.PasswordChange{Current: v.Typed.Get("current_password"), New: v.Typed.Get("new_password")}
	user, err := h.store.ChangePassword(v.Ctx, v.User, in, rest.ClientNetwork(v.Gin))
	if err != nil {
		return err
	}
	return v.Finish(v.StartSession(user), "/settings", "Your password is changed, and your other devices are signed out.")
}

func (h handlers) deleteAccount(v *kit.Visit) error {
	return v.Finish(h.store.DeleteAccount(v.Ctx, v.User.ID, v.Confirmation()), "/sign-in", "Your account is deleted.")
}
