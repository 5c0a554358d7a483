package cases

import (
	"cmp"
	"strings"
	"time"

	"tend/api/rest"
	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/models/cases"
)

const (
	// caseCookie holds a woman's token and, after a space, her join code. It is a
	// cookie because Safari clears what scripts store after a week without a visit.
	caseCookie = "tend_case"
	caseLasts  = 400 * 24 * time.Hour // the most that browsers allow
)

var errNoCase = fault.New(fault.Unauthenticated, "This browser has no case. Start one, or join with your midwife's code.")

// heldCase returns the case that this browser holds.
func (h handlers) heldCase(v *kit.Visit) (found *cases.Case, code string, err error) {
	token, code, _ := strings.Cut(v.Cookie(caseCookie), " ")
	claims, err := h.tokens.Accounts.Key().Verify(token, v.Now())
	if err != nil {
		return nil, "", errNoCase
	}
	if err := h.store.CheckCaseToken(v.Ctx, claims.CaseID); err != nil {
		return nil, "", err
	}
	found, err = h.store.Case(v.Ctx, cases.Actor{CaseID: claims.CaseID}, claims.CaseID)
	return found, code, err
}

func (h handlers) holdCase(v *kit.Visit, id, code string) error {
	token, err := h.tokens.IssueForCase(id)
	if err == nil {
		v.SetCookie(caseCookie, token+" "+code, caseLasts)
	}
	return v.Finish(err, "/labor", "")
}

type laborView struct {
	*kit.Visit
	Case   *cases.Case
	Code   *joinCode // nil once it is used or has expired
	Calls  calls
	Groups []reportGroup
}

func (h handlers) showLabor(v *kit.Visit) error {
	found, code, err := h.heldCase(v)
	if kit.FaultOf(err) != nil {
		contacts, err := h.store.ContactsOf(v.Ctx, &cases.Case{})
		return cmp.Or(err, v.Show("labor_start", laborView{Visit: v, Calls: callsOf(contacts)}))
	}
	if err != nil {
		return err
	}
	contacts, err := h.store.ContactsOf(v.Ctx, found)
	if err != nil {
		return err
	}
	view := laborView{Visit: v, Case: found, Calls: callsOf(contacts), Groups: reportGroups}
	if code != "" && !found.Claimed() && found.JoinCodeExpiresAt != nil && found.JoinCodeExpiresAt.After(v.Now()) {
		if view.Code, err = joinCodeFor(v, "/cases", code); err != nil {
			return err
		}
	}
	return v.Show("labor", view)
}

func (h handlers) startLabor(v *kit.Visit) error {
	// A second tap, or an old tab, must not cut her off from the case that her midwife watches.
	if _, _, err := h.heldCase(v); kit.FaultOf(err) == nil {
		return v.Finish(err, "/labor", "")
	}
	opened, err := h.store.InitiateCase(v.Ctx, rest.ClientNetwork(v.Gin))
	if err != nil {
		return err
	}
	return h.holdCase(v, opened.ID, opened.Code)
}

func (h handlers) joinLabor(v *kit.Visit) error {
	found, err := h.store.JoinCase(v.Ctx, v.Text("join_code"), rest.ClientNetwork(v.Gin))
	if err != nil {
		return err
	}
	return h.holdCase(v, found.ID, "")
}

func (h handlers) renewLaborCode(v *kit.Visit) error {
	found, _, err := h.heldCase(v)
	if err != nil {
		return err
	}
	renewed, err := h.store.RotateJoinCode(v.Ctx, cases.Actor{CaseID: found.ID}, found.ID)
	if err != nil {
		return err
	}
	return h.holdCase(v, found.ID, renewed.Code)
}

func (h handlers) leaveLabor(v *kit.Visit) error {
	if err := v.CheckConfirmed(); err != nil {
		return err
	}
	v.DropCookie(caseCookie)
	v.Gin.Header("Clear-Site-Data", `"storage"`)
	return v.Finish(nil, "/labor", "This phone has left the case.")
}
