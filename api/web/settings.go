package web

import (
	"strconv"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models"
)

type settingsPage struct {
	*visit
	Caregivers          []*models.Caregiver
	Tokens              []*models.APIToken
	Changes             []changeRow
	Google              *models.GoogleAccount
	FeedURL, PushURL    string
	Latitude, Longitude string
	HasSlack, HasMap    bool
}

func settings(v *visit) (err error) {
	page := settingsPage{visit: v, FeedURL: v.PublicURL + v.User.FeedPath(), HasSlack: v.Bot.Client != nil, HasMap: v.CalendarServices().Geocoder != nil}
	if v.Push != nil {
		page.PushURL = v.Push.TopicURL(v.User.PushTopic)
	}
	// With a map they stay empty, or a new address would keep the old one's place.
	if v.User.HomeLatitude != nil && !page.HasMap {
		page.Latitude, page.Longitude = strconv.FormatFloat(*v.User.HomeLatitude, 'f', -1, 64), strconv.FormatFloat(*v.User.HomeLongitude, 'f', -1, 64)
	}
	if page.Caregivers, err = v.Store.Caregivers(v.ctx, v.User.ID); err != nil {
		return err
	}
	if page.Tokens, err = v.Store.APITokens(v.ctx, v.User.ID); err != nil {
		return err
	}
	if page.Google, err = v.Store.GoogleAccount(v.ctx, v.User.ID); err != nil {
		return err
	}
	if page.Changes, err = v.latestChanges(v.User.ID); err != nil {
		return err
	}
	return v.show("settings", page)
}

func (v *visit) saveOwn(in models.ProfileInput) error {
	_, err := v.Store.UpdateUser(v.ctx, v.User.ID, models.UserInput{ProfileInput: in, EditorID: v.User.ID})
	return v.done(err, v.cameFrom("/settings"), "Your settings are saved.")
}

func saveProfile(v *visit) error {
	return v.saveOwn(models.ProfileInput{Name: new(v.text("name")), TZ: new(v.text("tz"))})
}

func saveMessages(v *visit) error {
	in := models.ProfileInput{Reminders: new(v.text("reminders")), WeeklySummary: new(v.ticked("weekly_summary"))}
	if v.Push != nil {
		in.PrefersPush = new(v.ticked("prefers_push"))
	}
	return v.saveOwn(in)
}

func saveAddress(v *visit) error {
	var checks fault.Checks
	in := models.AddressInput{Typed: true, Address: v.text("address"), Latitude: v.number(&checks, "latitude"), Longitude: v.number(&checks, "longitude")}
	if err := checks.Err(); err != nil {
		return err
	}
	_, err := v.CalendarServices().SetAddress(v.ctx, v.User, in)
	return v.done(err, "/settings", "Your home address is saved.")
}

func saveBuffer(v *visit) error {
	var checks fault.Checks
	in := models.BufferInput{Use: new(v.ticked("use_comfort_buffer")), Minutes: v.number(&checks, "comfort_buffer_minutes")}
	if err := checks.Err(); err != nil {
		return err
	}
	_, err := v.Store.SetBuffer(v.ctx, v.User.ID, in)
	return v.done(err, "/settings", "Your buffer is saved.")
}

func rotateFeed(v *visit) error {
	_, err := v.Store.RotateFeed(v.ctx, v.User.ID)
	return v.done(err, "/settings", "Your feed has a new address. The old one no longer works.")
}

func createToken(v *visit) error {
	_, secret, err := v.Store.CreateAPIToken(v.ctx, v.User.ID, v.text("name"))
	return v.doneWith(err, "/settings", flash{"The token is made.", secret})
}

func revokeToken(v *visit) error {
	return v.done(v.Store.RevokeAPIToken(v.ctx, v.User.ID, v.c.Param("id")), "/settings", "The token is revoked.")
}

func changePassword(v *visit) error {
	in := models.PasswordChange{Current: v.typed.Get("current_password"), New: v.typed.Get("new_password")}
	user, err := v.Store.ChangePassword(v.ctx, v.User, in, rest.ClientNetwork(v.c))
	if err != nil {
		return err
	}
	return v.done(v.startSession(user), "/settings", "Your password is changed, and your other devices are signed out.")
}

func deleteAccount(v *visit) error {
	return v.done(v.Store.DeleteAccount(v.ctx, v.User.ID, v.confirmation()), "/sign-in", "Your account is deleted.")
}
