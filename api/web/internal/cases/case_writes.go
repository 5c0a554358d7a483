package cases

import (
	"cmp"
	"encoding/json"

	"github.com/google/uuid"

	"tend/api/web/internal/kit"
	"tend/internal/fault"
	"tend/internal/input"
	"tend/internal/labor"
	"tend/models/cases"
)

// recordEvent syncs one event of the midwife's.
func (h handlers) recordEvent(v *kit.Visit, kind labor.Type, payload labor.Payload, news string) error {
	body, err := json.Marshal(payload)
	if err != nil {
		return err
	}
	event, err := json.Marshal(entry{uuid.NewString(), v.Param("id"), kind, v.Now(), body})
	if err != nil {
		return err
	}
	synced, err := h.store.SyncEvents(v.Ctx, asMidwife(v), []json.RawMessage{event})
	if err != nil {
		return err
	}
	if refusal := synced.Receipts[0]; refusal.Reason == cases.ReasonPayload {
		return &fault.Error{Code: fault.Invalid, Message: refusal.Message, Fields: []fault.Field{{Name: "payload.text", Message: refusal.Message}}}
	} else if refusal.Reason != "" {
		return fault.New(fault.Conflict, "%s", refusal.Message)
	}
	return v.Finish(nil, casePath(v), news)
}

func (h handlers) addNote(v *kit.Visit) error {
	return h.recordEvent(v, labor.Note, labor.Payload{Text: v.Text("payload.text")}, "The note is added. She does not see it.")
}

func (h handlers) setStage(v *kit.Visit) error {
	var checks fault.Checks
	stage := fault.OneOf(&checks, "stage", v.Text("stage"), labor.SetLaborActive, labor.SetPostpartumActive)
	if err := checks.Err(); err != nil {
		return err
	}
	return h.recordEvent(v, stage, labor.Payload{Active: new(v.Ticked("active"))}, "The stage is recorded.")
}

func (h handlers) editCase(v *kit.Visit) error {
	in := cases.CaseInput{Label: new(v.Text("label")), BackupMidwifeID: input.Clearable{Given: true, Value: v.Text("backup_midwife_id")}, DueDate: given(v, "due_date")}
	_, err := h.store.UpdateCase(v.Ctx, v.User, v.Param("id"), in)
	return v.Finish(err, casePath(v), "Your changes are saved.")
}

func (h handlers) renewCaseCode(v *kit.Visit) error {
	renewed, err := h.store.RotateJoinCode(v.Ctx, asMidwife(v), v.Param("id"))
	return v.FinishWith(err, casePath(v), kit.Flash{Text: "The old code no longer works.", Secret: renewed.Code})
}

func (h handlers) transferCase(v *kit.Visit) error {
	_, err := h.store.TransferCase(v.Ctx, v.User, v.Param("id"), cmp.Or(v.Text("midwife_id"), v.Text("email")))
	return v.Finish(err, "/cases", "The case is transferred, and Tend is telling its new midwife.")
}

func (h handlers) closeCase(v *kit.Visit) error {
	if err := v.CheckConfirmed(); err != nil {
		return err
	}
	_, err := h.store.CloseCase(v.Ctx, v.User, v.Param("id"))
	return v.Finish(err, "/cases", "The case is closed.")
}
