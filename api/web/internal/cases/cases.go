// Package cases has a midwife's board and case pages, and the woman's labor page.
// It works on the cases store, and issues and checks the token in a woman's cookie.
package cases

import (
	"embed"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/models/accounts"
	"tend/models/cases"
)

//go:embed templates assets
var files embed.FS

type handlers struct {
	store  *cases.Store
	tokens rest.Tokens
}

// AddPages adds the package's routes and its entries in the menu.
func AddPages(site *kit.Site, store *cases.Store, tokens rest.Tokens) {
	site.AddToMenu(
		kit.MenuEntry{Order: 10, Path: "/cases", Label: "Cases", Icon: "pulse", OnlyFor: accounts.RoleMidwife, Promises: kit.PromisesPages},
		kit.MenuEntry{Order: 80, Path: "/labor", Label: "Labor", Icon: "pulse", NotFor: accounts.RoleMidwife},
	)
	site.AddGuestArea("/labor", caseCookie)
	h, anyone := handlers{store, tokens}, site.Routes(files)
	// A service worker reaches only the pages beside and below it.
	anyone.AssetAtRoot("labor-worker.js")
	anyone.Page("/labor", h.showLabor)
	anyone.Form("/labor/start", h.startLabor, h.showLabor)
	anyone.Form("/labor/join", h.joinLabor, h.showLabor)
	anyone.Form("/labor/code", h.renewLaborCode, h.showLabor)
	anyone.Form("/labor/leave", h.leaveLabor, h.showLabor)
	anyone.Script("/labor/sync", h.syncLabor)

	midwife := anyone.For(accounts.RoleMidwife)
	midwife.Page("/cases", h.showBoard)
	midwife.Page("/cases/alarm", h.showAlarm)
	midwife.Form("/cases/new", h.openCase, h.showBoard)
	midwife.Form("/cases/claim", h.claimCase, h.showBoard)
	midwife.Page("/cases/:id", h.showCase)
	midwife.Page("/cases/:id/handover", h.showHandover)
	midwife.Form("/cases/:id/alerts/:part", h.answerAlert, h.showCase)
	midwife.Form("/cases/:id/note", h.addNote, h.showCase)
	midwife.Form("/cases/:id/stage", h.setStage, h.showCase)
	midwife.Form("/cases/:id/edit", h.editCase, h.showCase)
	midwife.Form("/cases/:id/code", h.renewCaseCode, h.showCase)
	midwife.Form("/cases/:id/transfer", h.transferCase, h.showCase)
	midwife.Form("/cases/:id/close", h.closeCase, h.showCase)
	midwife.Page(onCallPath, h.showOnCall)
	midwife.Form(onCallPath+"/profile", h.saveProfile, h.showOnCall)
	midwife.Form(onCallPath+"/cover", h.addCover, h.showOnCall)
	midwife.Form(onCallPath+"/cover/:id/end", h.endCover, h.showOnCall)
}
