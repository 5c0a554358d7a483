package assistant_test

import (
	"testing"

	"tend/api/web/internal/testkit/webtest"
	"tend/models/accounts"
)

func TestThePagesSayWhenThereIsNoAssistant(t *testing.T) {
	r := webtest.New(t)
	ann := r.SignedIn("ann", accounts.RoleUser)
	ann.Open("/chat").Want(200, "The assistant is not set up")
	ann.Send("/chat/forget").Want(400, "Tick the box")
	ann.Send("/chat/forget", "sure", "true").Want(200, "Everything is forgotten")
	ann.Open("/admin/usage").Want(403, "needs the admin role")
	r.SignedIn("root", accounts.RoleAdmin).Open("/admin/usage").Want(200, "No calls were made")
}
