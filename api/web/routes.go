package web

import (
	"github.com/gin-gonic/gin"

	"tend/internal/fault"
	"tend/models"
)

// handler answers a visit, or returns the error to show.
type handler func(*visit) error

// routes is a place to add pages, behind a guard.
type routes struct {
	*site
	engine *gin.Engine
	guard  handler
}

func (r routes) page(path string, show handler) { r.engine.GET(path, r.serve(r.guard, show)) }

// form adds a write. If it is refused, again shows its page with the reason and what was typed.
func (r routes) form(path string, write, again handler) {
	r.engine.POST(path, r.serve(r.guard, func(v *visit) error {
		err := v.admitWrite()
		if err == nil {
			err = write(v)
		}
		if v.problem = faultOf(err); v.problem == nil || v.c.Writer.Written() {
			return err
		}
		return again(v)
	}))
}

func (s *site) mount(engine *gin.Engine) {
	anyone := routes{s, engine, func(*visit) error { return nil }}
	engine.NoRoute(s.serve(anyone.guard, func(*visit) error { return fault.New(fault.NotFound, "There is no page at this address.") }))
	engine.GET("/assets/:file", serveAsset)
	engine.GET("/labor-worker.js", serveWorker)
	anyone.mountPublic()

	own := routes{s, engine, signedIn("")}
	own.page("/more", more)
	own.form("/invitations/:token/answer", answerInvitation, invitation)
	own.mountDoses()
	own.mountFamily()
	own.mountSettings()
	own.mountChat()
	routes{s, engine, signedIn(models.RoleMidwife)}.mountCases()
	routes{s, engine, signedIn(models.RoleAdmin)}.mountAdmin()
}

func (r routes) mountPublic() {
	r.page("/", home)
	r.page("/docs", reference)
	r.page("/sign-in", signIn)
	r.form("/sign-in", checkPassword, signIn)
	r.form("/sign-out", signOut, signIn)
	r.page("/sign-in/google", beginGoogle)
	r.page(googleCallback, finishGoogle)
	r.page("/invitations/:token", invitation)
	r.form("/invitations/:token/register", register, invitation)
	r.page("/labor", laborHome)
	r.form("/labor/start", startLabor, laborHome)
	r.form("/labor/join", joinLabor, laborHome)
	r.form("/labor/code", renewLaborCode, laborHome)
	r.form("/labor/leave", leaveLabor, laborHome)
	r.engine.POST("/labor/sync", r.serve(r.guard, forScript(syncLabor)))
}

func (r routes) mountDoses() {
	r.page("/today", today)
	r.page("/inbox", inbox)
	r.form("/doses/:id", answerDose, today)
	r.page("/adherence", ownAdherence)
	r.page("/medications", medications)
	r.page("/medications/new", editMedication)
	r.form("/medications/new", saveMedication, editMedication)
	r.page("/medications/:id", medication)
	r.page("/medications/:id/edit", editMedication)
	r.form("/medications/:id/edit", saveMedication, editMedication)
	r.form("/medications/:id/patterns", addPattern, medication)
	r.form("/medications/:id/patterns/:part/end", endPattern, medication)
	r.form("/medications/:id/holds", addHold, medication)
	r.form("/medications/:id/holds/:part/remove", removeHold, medication)
	r.form("/medications/:id/refill", refill, medication)
	r.form("/medications/:id/extra", takeExtra, medication)
	r.form("/medications/:id/stop", stopMedication, medication)
	r.page("/care", care)
	r.page("/care/:id", patientsAdherence)
	r.form("/care/invite", inviteCaregiver, care)
	r.form("/care/:id/accept", acceptCare, care)
	r.form("/care/:id/confirm", confirmCaregiver, care)
	r.form("/care/:id/end", endCare, care)
	r.form("/care/:id/doses/:part", ackMiss, care)
}

func (r routes) mountFamily() {
	r.page("/family", week)
	r.page("/events/:id", event)
	r.form("/events/:id/driver", setDriver, event)
	r.page("/calendars", calendars)
	r.form("/calendars/children", addChild, calendars)
	r.form("/calendars", addCalendar, calendars)
	r.form("/calendars/:id/sync", syncCalendar, calendars)
	r.form("/calendars/:id/invite", inviteMember, calendars)
	r.form("/calendars/:id/invitations/:part/cancel", cancelInvitation, calendars)
	r.form("/calendars/:id/members/:part/remove", removeMember, calendars)
	r.form("/calendars/:id/delete", deleteCalendar, calendars)
}

func (r routes) mountSettings() {
	r.page("/settings", settings)
	r.page("/settings/changes", ownChanges)
	r.form("/settings/profile", saveProfile, settings)
	r.form("/settings/messages", saveMessages, settings)
	r.form("/settings/address", saveAddress, settings)
	r.form("/settings/buffer", saveBuffer, settings)
	r.form("/settings/feed", rotateFeed, settings)
	r.form("/settings/tokens", createToken, settings)
	r.form("/settings/tokens/:id/revoke", revokeToken, settings)
	r.form("/settings/password", changePassword, settings)
	r.form("/settings/delete", deleteAccount, settings)
}

func (r routes) mountChat() {
	r.page("/chat", chat)
	r.engine.POST("/chat", r.serve(r.guard, forScript(ask)))
	r.form("/chat/new", newConversation, chat)
	r.form("/chat/care", shareCare, chat)
	r.form("/chat/facts/:id/forget", forgetFact, chat)
	r.form("/chat/forget", forgetAll, chat)
}

func (r routes) mountCases() {
	r.page("/cases", board)
	r.form("/cases/new", openCase, board)
	r.form("/cases/claim", claimCase, board)
	r.page("/cases/:id", oneCase)
	r.form("/cases/:id/alerts/:part", answerAlert, oneCase)
	r.form("/cases/:id/note", addNote, oneCase)
	r.form("/cases/:id/stage", setStage, oneCase)
	r.form("/cases/:id/edit", editCase, oneCase)
	r.form("/cases/:id/code", renewCaseCode, oneCase)
	r.form("/cases/:id/transfer", transferCase, oneCase)
	r.form("/cases/:id/close", closeCase, oneCase)
}

func (r routes) mountAdmin() {
	r.page("/admin", users)
	r.form("/admin/users", createUser, users)
	r.page("/admin/users/:id", oneUser)
	r.form("/admin/users/:id", updateUser, oneUser)
	r.page("/admin/changes", allChanges)
	r.page("/admin/usage", usage)
	r.page("/admin/operations", operations)
}
