package web

import (
	"encoding/base64"
	"html/template"
	"strings"
	"time"

	"github.com/skip2/go-qrcode"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models"
)

const (
	// caseCookie holds a woman's token and, after a space, her join code. It is a
	// cookie because Safari clears what scripts store after a week without a visit.
	caseCookie = "tend_case"
	caseLasts  = 400 * 24 * time.Hour // the most that browsers allow
)

var errNoCase = fault.New(fault.Unauthenticated, "This browser has no case. Start one, or join with your midwife's code.")

// joinCode is a code, and a QR code that opens the page that takes it.
type joinCode struct {
	Text string
	QR   template.URL
}

func (v *visit) joinCodeFor(path, code string) (*joinCode, error) {
	png, err := qrcode.Encode(v.PublicURL+path+"?code="+code, qrcode.Medium, -6)
	return &joinCode{code, template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(png))}, err
}

// woman returns the case that this browser holds.
func (v *visit) woman() (found *models.Case, code string, err error) {
	token, code, _ := strings.Cut(v.cookie(v.c.Request, caseCookie), " ")
	claims, err := v.Store.Key.Verify(token, v.Store.Now())
	if err != nil {
		return nil, "", errNoCase
	}
	if err := v.Store.CheckCaseToken(v.ctx, claims.CaseID); err != nil {
		return nil, "", err
	}
	found, err = v.Store.Case(v.ctx, models.Actor{CaseID: claims.CaseID}, claims.CaseID)
	return found, code, err
}

func (v *visit) holdCase(id, code string) error {
	token, err := v.sessions.IssueForCase(id)
	if err == nil {
		v.setCookie(caseCookie, token+" "+code, caseLasts)
	}
	return v.done(err, "/labor", "")
}

type laborPage struct {
	*visit
	Case *models.Case
	Code *joinCode // nil once it is used or has expired
}

func laborHome(v *visit) error {
	found, code, err := v.woman()
	if faultOf(err) != nil {
		return v.show("labor_start", v)
	}
	if err != nil {
		return err
	}
	page := laborPage{visit: v, Case: found}
	if code != "" && !found.Claimed() && found.JoinCodeExpiresAt != nil && found.JoinCodeExpiresAt.After(v.Store.Now()) {
		if page.Code, err = v.joinCodeFor("/cases", code); err != nil {
			return err
		}
	}
	return v.show("labor", page)
}

func startLabor(v *visit) error {
	// A second tap, or an old tab, must not cut her off from the case that her midwife watches.
	if _, _, err := v.woman(); faultOf(err) == nil {
		return v.done(err, "/labor", "")
	}
	opened, err := v.Store.InitiateCase(v.ctx, rest.ClientNetwork(v.c))
	if err != nil {
		return err
	}
	return v.holdCase(opened.ID, opened.Code)
}

func joinLabor(v *visit) error {
	found, err := v.Store.JoinCase(v.ctx, v.text("join_code"), rest.ClientNetwork(v.c))
	if err != nil {
		return err
	}
	return v.holdCase(found.ID, "")
}

func renewLaborCode(v *visit) error {
	found, _, err := v.woman()
	if err != nil {
		return err
	}
	renewed, err := v.Store.RotateJoinCode(v.ctx, models.Actor{CaseID: found.ID}, found.ID)
	if err != nil {
		return err
	}
	return v.holdCase(found.ID, renewed.Code)
}

func leaveLabor(v *visit) error {
	if err := v.confirmed(); err != nil {
		return err
	}
	v.dropCookie(caseCookie)
	v.c.Header("Clear-Site-Data", `"storage"`)
	return v.done(nil, "/labor", "This phone has left the case.")
}
