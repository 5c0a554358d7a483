package cases

import (
	"cmp"
	"context"
	"strings"
	"time"

	"gorm.io/gorm"

	"tend/internal/civil"
	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

const (
	// caseTokenGrace is how long a woman's token outlives her case.
	caseTokenGrace = 30 * 24 * time.Hour
	// idleLimit closes a case that no midwife has claimed.
	idleLimit = 90 * 24 * time.Hour
)

// Case is one woman's labor and the weeks after it. Its flags, progress and
// alert count follow from its events, and are stored to save replaying them.
type Case struct {
	ID                string
	Number            int64 // orders the cases by age
	Label             string
	MidwifeID         *string
	BackupMidwifeID   *string
	JoinCodeHash      *string
	JoinCodeExpiresAt *time.Time
	Flags             labor.Flags    `gorm:"serializer:json"`
	Progress          labor.Progress `gorm:"serializer:json"`
	ActiveAlerts      int
	ActiveAt          time.Time  // when anything last arrived
	NextDueAt         *time.Time // when its workflow should next look, or earlier
	CreatedAt         time.Time
	ClosedAt          *time.Time

	DueDate     civil.Date // empty if it is not known
	LastEntryAt *time.Time // of the woman's own
	StandIns    string     // the IDs of those on call, as the case last saw them, unless that is its midwife alone
	CoverAt     *time.Time // when they may next change
	RemindAt    *time.Time // the first of its alerts'
}

// Claimed reports whether a midwife has the case.
func (c *Case) Claimed() bool { return c.MidwifeID != nil }

func (c *Case) isOwnedBy(midwifeID string) bool { return c.Claimed() && *c.MidwifeID == midwifeID }

// Closed reports whether the case has ended.
func (c *Case) Closed() bool { return c.ClosedAt != nil }

// Name is what midwives call the case.
func (c *Case) Name() string { return cmp.Or(c.Label, "Case "+strings.ToUpper(c.ID[:6])) }

// Actor is a midwife, or else the woman of one case.
type Actor struct {
	Midwife *accounts.User
	CaseID  string
}

func (a Actor) source() labor.Source {
	if a.Midwife == nil {
		return labor.Woman
	}
	return labor.Midwife
}

// reach narrows a query to the cases that the actor may see. column holds the case's ID.
func (a Actor) reach(query *gorm.DB, column string) *gorm.DB {
	if a.Midwife == nil {
		return query.Where(column+" = ?", a.CaseID)
	}
	return query.Where(column+" IN (SELECT case_id FROM case_watchers WHERE midwife_id = ?)", a.Midwife.ID)
}

func caseOf(q *gorm.DB, actor Actor, id string) (*Case, error) {
	return db.One[Case](actor.reach(q, "id").Where("id = ?", strings.ToLower(id)), fault.Missing("Case", id))
}

// Case returns a case that the actor may see.
func (s *Store) Case(ctx context.Context, actor Actor, id string) (*Case, error) {
	return caseOf(s.db.Read(ctx).Omit("progress"), actor, id)
}

// Cases lists a midwife's cases, newest first, from before the given number.
func (s *Store) Cases(ctx context.Context, midwife *accounts.User, closed bool, before int64, limit int) (cases []*Case, more bool, err error) {
	query := Actor{Midwife: midwife}.reach(s.db.Read(ctx).Omit("progress"), "id").Where("(closed_at IS NOT NULL) = ? AND number < ?", closed, before)
	return db.UpTo[Case](query.Order("number DESC"), limit)
}

// CheckCaseToken refuses the token of a case that is gone or long closed.
func (s *Store) CheckCaseToken(ctx context.Context, caseID string) error {
	c, err := db.One[Case](s.db.Read(ctx).Select("id, closed_at").Where("id = ?", caseID), fault.New(fault.InvalidToken, "The token is not valid."))
	if err == nil && c.Closed() && s.db.Now().After(c.ClosedAt.Add(caseTokenGrace)) {
		return fault.New(fault.TokenExpired, "The case closed more than 30 days ago.")
	}
	return err
}

// Colleagues lists the active midwives of a midwife's organization, herself included.
func (s *Store) Colleagues(ctx context.Context, midwife *accounts.User) ([]*accounts.User, error) {
	return colleagues(s.db.Read(ctx), midwife)
}

func midwives(q *gorm.DB) *gorm.DB { return q.Where("role = ? AND NOT disabled", accounts.RoleMidwife) }

func colleagues(q *gorm.DB, midwife *accounts.User) ([]*accounts.User, error) {
	return db.All[accounts.User](midwives(q).Where("id = ? OR (organization <> '' AND LOWER(organization) = LOWER(?))", midwife.ID, midwife.Organization).Order("name, id"))
}
