package cases

import (
	"cmp"
	"context"
	"strings"

	"github.com/google/uuid"

	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
)

// CaseInput is what a case's midwife may set.
type CaseInput struct {
	Label           *string         `json:"label"`
	BackupMidwifeID input.Clearable `json:"backup_midwife_id"`
	DueDate         input.Clearable `json:"due_date"`
}

// OpenCase starts a case: a midwife's own, or with none, one that waits to be claimed.
func (s *Store) OpenCase(ctx context.Context, midwife *accounts.User, in CaseInput) (CodedCase, error) {
	return db.Write(ctx, s.db, func(t *tx) (CodedCase, error) { return t.openCase(midwife, in) })
}

func (t *tx) openCase(midwife *accounts.User, in CaseInput) (opened CodedCase, err error) {
	opened.Case = &Case{ID: uuid.NewString()}
	if opened.Number, err = t.Reserve(eventCounter, 1); err != nil {
		return opened, err
	}
	if err := t.DB.Create(opened.Case).Error; err != nil {
		return opened, err
	}
	err = t.edit(opened.Case, midwife, func(e *caseEdit) (err error) {
		if opened.Code, err = e.newCode(); err != nil || midwife == nil {
			return err
		}
		if err := e.handTo(midwife, SignalClaimed); err != nil {
			return err
		}
		return e.update(in)
	})
	return opened, err
}

// UpdateCase changes a case's label, backup or due date.
func (s *Store) UpdateCase(ctx context.Context, midwife *accounts.User, id string, in CaseInput) (*Case, error) {
	return s.editCase(ctx, Actor{Midwife: midwife}, id, func(e *caseEdit) error {
		if err := e.mustBeOwn(); err != nil {
			return err
		}
		return e.update(in)
	})
}

func (e *caseEdit) update(in CaseInput) (err error) {
	if in.Label == nil && !in.BackupMidwifeID.Given && !in.DueDate.Given {
		return nil
	}
	var c fault.Checks
	if in.Label != nil {
		e.Label = c.Line("label", *in.Label, input.MaxName)
	}
	if e.setDueDate(&c, in.DueDate); c.Err() != nil {
		return c.Err()
	}
	if e.BackupMidwifeID, err = e.nameBackup("backup_midwife_id", in.BackupMidwifeID, e.BackupMidwifeID, e.actor, e.Name()); err != nil {
		return err
	}
	e.record(labor.CaseUpdated, Record{Label: e.Label, BackupMidwifeID: e.BackupMidwifeID, DueDate: e.DueDate})
	return nil
}

// anotherMidwife finds an active midwife, other than the one who asks, by ID or e-mail address.
func (t *tx) anotherMidwife(field, name, askerID string) (*accounts.User, error) {
	name = strings.ToValidUTF8(strings.ReplaceAll(input.FoldEmail(name), "\x00", ""), "")
	return db.One[accounts.User](midwives(t.DB).Where("(id = ? OR email = ?) AND id <> ?", name, name, askerID),
		fault.OnField(fault.Invalid, field, "must be the ID or e-mail address of another active midwife"))
}

func (e *caseEdit) mustBeOwn() error {
	if e.Claimed() && (e.actor == nil || e.actor.ID != *e.MidwifeID) {
		return fault.New(fault.Forbidden, "Only the case's own midwife can do that.")
	}
	return nil
}

func (e *caseEdit) mustBeOwnAndOpen() error {
	err := e.mustBeOwn()
	if err == nil && e.Closed() {
		return fault.New(fault.Conflict, "The case is closed.")
	}
	return err
}

// handTo makes a midwife the case's own. Its alerts start again with her.
func (e *caseEdit) handTo(midwife *accounts.User, how db.Signal) error {
	e.MidwifeID, e.happened = &midwife.ID, how
	if e.BackupMidwifeID != nil && *e.BackupMidwifeID == midwife.ID {
		e.BackupMidwifeID = nil
	}
	if err := e.admit(midwife.ID, false); err != nil {
		return err
	}
	if err := e.DB.Model(&caseWatcher{}).Where("case_id = ? AND midwife_id = ?", e.ID, midwife.ID).Update("covering", false).Error; err != nil {
		return err
	}
	if _, err := e.seatOnCall(); err != nil {
		return err
	}
	return e.pageAfresh(how)
}

// TransferCase gives a case to another midwife, named by ID or e-mail address. The first no longer sees it.
func (s *Store) TransferCase(ctx context.Context, midwife *accounts.User, id, to string) (*Case, error) {
	return s.editCase(ctx, Actor{Midwife: midwife}, id, func(e *caseEdit) error {
		if err := e.mustBeOwnAndOpen(); err != nil {
			return err
		}
		next, err := e.anotherMidwife("midwife_id", to, midwife.ID)
		if err != nil {
			return err
		}
		if err := e.dismiss(midwife.ID); err != nil {
			return err
		}
		e.record(labor.CaseTransferred, Record{MidwifeID: &next.ID, FromMidwifeID: &midwife.ID})
		return cmp.Or(e.handTo(next, SignalTransferred), e.tellOfTransfer(next))
	})
}

// CloseCase ends a case, and the paging about it. Closing it again changes nothing.
func (s *Store) CloseCase(ctx context.Context, midwife *accounts.User, id string) (*Case, error) {
	return s.editCase(ctx, Actor{Midwife: midwife}, id, func(e *caseEdit) error {
		if err := e.mustBeOwn(); err != nil || e.Closed() {
			return err
		}
		return e.close("midwife")
	})
}

func (e *caseEdit) close(reason string) error {
	e.ClosedAt, e.JoinCodeHash, e.JoinCodeExpiresAt, e.happened = &e.Now, nil, nil, SignalClosed
	e.record(labor.CaseClosed, Record{Reason: reason})
	if e.NextDueAt, e.RemindAt = nil, nil; e.StandIns == "" { // a stand-in's sight of the case must still end
		e.CoverAt = nil
	}
	if err := cmp.Or(e.forgetAddresses(), e.DB.Model(&Alert{}).Where("case_id = ? AND remind_at IS NOT NULL", e.ID).Update("remind_at", nil).Error); err != nil {
		return err
	}
	return e.StopEscalations(e.DB.Where("case_id = ?", e.ID), SignalClosed, e.actorID())
}
