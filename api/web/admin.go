package web

import "tend/models"

type usersPage struct {
	*visit
	Users []*models.User
}

func users(v *visit) error {
	list, err := v.Store.Users(v.ctx)
	if err != nil {
		return err
	}
	return v.show("admin_users", usersPage{v, list})
}

type userPage struct {
	*visit
	Account *models.User
	Changes []changeRow
}

func oneUser(v *visit) error {
	account, err := v.Store.User(v.ctx, v.c.Param("id"))
	if err != nil {
		return err
	}
	changes, err := v.latestChanges(account.ID)
	if err != nil {
		return err
	}
	return v.show("admin_user", userPage{v, account, changes})
}

func (v *visit) userInput() models.UserInput {
	return models.UserInput{
		ProfileInput: models.ProfileInput{Name: new(v.text("name")), TZ: new(v.text("tz"))},
		Email:        new(v.text("email")), Password: v.given("password"), Role: new(v.text("role")), Organization: new(v.text("organization")),
		EditorID: v.User.ID,
	}
}

func createUser(v *visit) error {
	_, err := v.Store.CreateUser(v.ctx, v.userInput())
	return v.done(err, "/admin", "The account is made. Give them their password yourself: Tend does not send it.")
}

func updateUser(v *visit) error {
	in := v.userInput()
	in.Tier, in.SlackUserID, in.Disabled = new(v.text("tier")), new(v.text("slack_user_id")), new(v.ticked("disabled"))
	_, err := v.Store.UpdateUser(v.ctx, v.c.Param("id"), in)
	return v.done(err, "/admin", "The account is saved.")
}
