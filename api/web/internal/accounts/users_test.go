package accounts_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/api/web"
	"tend/api/web/internal/testkit/webtest"
	"tend/models/accounts"
)

func TestEnablingAnAccountRevivesNoSession(t *testing.T) {
	r := webtest.New(t)
	admin, ann := r.SignedIn("admin", accounts.RoleAdmin), r.SignedIn("ann", accounts.RoleUser)
	edit(admin, ann.User, "disabled", "true")
	edit(admin, ann.User)
	require.Equal(t, "/sign-in?next=%2Ftoday", ann.Open("/today").Path)
}

func TestAUsersPageLinksToTheirWorkflows(t *testing.T) {
	r := webtest.New(t)
	admin, ann := r.SignedIn("root", accounts.RoleAdmin), r.DB.AddUser("ann", accounts.RoleUser, "UTC")
	link := admin.Open("/admin/users/" + ann.ID).Want(200).Find(`href="([^"]*)">Their workflows<`)
	require.Equal(t, webtest.TemporalUI+"/workflows?query=TendUser%3D%22"+ann.ID+"%22", link)
}

func TestAUsersPageHasNoLinkWithoutTheTemporalUI(t *testing.T) {
	admin := webtest.New(t, func(c *web.Config) { c.TemporalUI = "" }).SignedIn("root", accounts.RoleAdmin)
	require.NotContains(t, admin.Open("/admin/users/"+admin.ID).Want(200).HTML, "workflows")
}
