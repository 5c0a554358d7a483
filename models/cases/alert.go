package cases

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"tend/internal/fault"
	"tend/internal/labor"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

// Alert is where one alert_triggered event stands. It follows from the case's events.
type Alert struct {
	ID           string // of the event
	CaseID       string
	Seq          int64
	Code         labor.Code
	Sign         labor.Sign
	Severity     labor.Severity
	TriggerID    string
	TriggerAt    time.Time
	Acknowledged bool
	Resolved     bool
	AnsweredBy   *string
	Round        int // how often a change of hands has voided its acknowledgement
	RemindAt     *time.Time
	Mistaken     bool // the contraction that raised it has been struck out

	Event *CaseEvent `gorm:"-"`
}

func (a *Alert) rule() labor.Alert {
	return labor.Alert{Code: a.Code, Sign: a.Sign, Severity: a.Severity, Trigger: a.TriggerID, At: a.TriggerAt}
}

// alertsFor runs the rules on events that have just been appended. Their reports have been given room already.
func (e *caseEdit) alertsFor(fresh []labor.Event, room *caseRoom) ([]labor.Alert, error) {
	var alerts []labor.Alert
	var contractions []labor.Event
	for _, event := range fresh {
		if alerts = append(alerts, e.wanted(labor.ReportedSigns(event))...); event.Type.IsContraction() || event.Type == labor.ContractionStruck {
			contractions = append(contractions, event)
		}
	}
	called, err := e.contractionAlerts(contractions)
	if err != nil {
		return nil, err
	}
	for _, a := range e.wanted(called) {
		if fits, err := room.takeAlerts(room.isCrowded(), a); err != nil {
			return nil, err
		} else if fits {
			alerts = append(alerts, a)
		}
	}
	slices.SortStableFunc(alerts, func(a, b labor.Alert) int { return a.At.Compare(b.At) })
	return alerts, nil
}

// wanted drops the alerts that the operator has turned off.
func (e *caseEdit) wanted(alerts []labor.Alert) []labor.Alert {
	return slices.DeleteFunc(alerts, func(a labor.Alert) bool { return a.Code == labor.WarningSign && !e.store.db.WarningSigns })
}

// raise appends alerts, each with its escalation. That waits for a claim, and after the close is only for urgent ones.
func (e *caseEdit) raise(alerts []labor.Alert) error {
	if len(alerts) == 0 {
		return nil
	}
	watched, err := e.watched(e.rota())
	if err != nil {
		return err
	}
	for _, a := range alerts {
		escalation := &messages.Escalation{ID: a.ID(e.ID), CaseID: &e.ID, Stopped: e.Closed() && a.Severity != labor.Urgent}
		if e.Claimed() && !escalation.Stopped {
			escalation.NextAt = &e.Now
		}
		if added, err := e.InsertNew(escalation); err != nil {
			return err
		} else if !added { // the same event has raised it before
			continue
		}
		e.append(&CaseEvent{EventID: escalation.ID, Type: labor.AlertTriggered, Source: labor.System, Payload: db.JSON(a.Payload(watched))})
		e.alerts = append(e.alerts, &Alert{ID: escalation.ID, CaseID: e.ID, Code: a.Code, Sign: a.Sign, Severity: a.Severity, TriggerID: a.Trigger, TriggerAt: a.At})
		e.ActiveAlerts++
		if escalation.NextAt != nil {
			if err := e.Signal(escalation.Change(), messages.SignalRaised, e.actorID()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *caseEdit) alert(id string) (*Alert, error) {
	missing := fault.Missing("Alert", id)
	if uuid.Validate(id) != nil {
		return nil, missing
	}
	return db.One[Alert](e.DB.Where("id = ? AND case_id = ?", strings.ToLower(id), e.ID), missing)
}

// answerAlert applies an ack or a resolve. Either stops the paging.
func (e *caseEdit) answerAlert(id string, answer labor.Type) error {
	alert, err := e.alert(id)
	if err != nil {
		return err
	}
	if !alert.Resolved && (answer == labor.AlertResolve || !alert.Acknowledged) {
		alert.AnsweredBy = &e.actor.ID
	}
	if alert.Severity == labor.Urgent && !alert.Acknowledged && !alert.Resolved {
		alert.RemindAt = new(e.Now.Add(remindAfter * e.store.db.EscalationStep))
	}
	signal := messages.SignalResolved
	if answer == labor.AlertAck {
		alert.Acknowledged, signal = true, messages.SignalAcknowledged
	} else if !alert.Resolved {
		alert.Resolved, alert.RemindAt = true, nil
		e.ActiveAlerts--
	}
	if err := cmp.Or(e.Save(alert), e.planReminder()); err != nil {
		return err
	}
	if err := e.StopEscalations(e.DB.Where("id = ?", alert.ID), signal, e.actor.ID); err != nil {
		return err
	}
	return e.Revise(e.DB.Where("subject = ?", alert.ID))
}

// AnswerAlert acknowledges or resolves an alert, and returns the event that
// says so. If this midwife has said so before, and that still stands, it returns that event.
func (s *Store) AnswerAlert(ctx context.Context, midwife *accounts.User, caseID, alertID string, answer labor.Type) (event *CaseEvent, err error) {
	_, err = s.editCase(ctx, Actor{Midwife: midwife}, caseID, func(e *caseEdit) error {
		alert, err := e.alert(alertID)
		if err != nil {
			return err
		}
		in := &incoming{Receipt: &Receipt{}, Event: labor.Event{Type: answer, At: e.Now, Payload: labor.Payload{AlertEventID: alert.ID}}}
		in.ID, in.payload = alert.answerID(answer, midwife.ID), db.JSON(in.Payload)
		if event, err = db.One[CaseEvent](e.DB.Where("case_id = ? AND event_id = ?", e.ID, in.ID), nil); event != nil || err != nil {
			return err
		}
		if err := e.accept(labor.Midwife, in); err != nil {
			return err
		}
		event = e.events[0]
		return nil
	})
	return event, err
}

// answerID is the same for a midwife's repeat, unless the alert has been paged afresh since.
func (a *Alert) answerID(answer labor.Type, midwifeID string) string {
	name := string(answer) + midwifeID
	if a.Round > 0 {
		name += "/" + strconv.Itoa(a.Round)
	}
	return uuid.NewSHA1(uuid.MustParse(a.ID), []byte(name)).String()
}

// AnswerAlertInSlack is AnswerAlert for a button. A press by someone who can't see the case does nothing.
func (s *Store) AnswerAlertInSlack(ctx context.Context, user *accounts.User, alertID string, answer labor.Type) error {
	if uuid.Validate(alertID) != nil || user.Role != accounts.RoleMidwife {
		return nil
	}
	alert, err := db.One[Alert](s.db.Read(ctx).Where("id = ?", alertID), nil)
	if alert != nil {
		_, err = s.AnswerAlert(ctx, user, alert.CaseID, alert.ID, answer)
	}
	if fault.Is(err, fault.NotFound) {
		return nil
	}
	return err
}

// AlertFilter chooses alerts.
type AlertFilter struct {
	CaseID     string // optional
	OnlyActive bool
	Unanswered labor.Severity // optional: only those of this severity whose paging no one has stopped
	Before     int64          // a Seq
	Limit      int
}

// Alerts lists the alerts of the cases that the actor may see, newest first, each with its event.
func (s *Store) Alerts(ctx context.Context, actor Actor, filter AlertFilter) (alerts []*Alert, more bool, err error) {
	query := actor.reach(s.db.Read(ctx), "case_id").Where("seq < ?", filter.Before)
	if filter.CaseID != "" {
		query = query.Where("case_id = ?", filter.CaseID)
	}
	if filter.Unanswered != "" {
		query = query.Where("severity = ? AND EXISTS (SELECT 1 FROM escalations e WHERE e.id = alerts.id AND NOT e.stopped)", filter.Unanswered)
	}
	if filter.OnlyActive {
		query = query.Where("resolved = ?", false)
	}
	if alerts, more, err = db.UpTo[Alert](query.Order("seq DESC"), filter.Limit); len(alerts) == 0 {
		return alerts, more, err
	}
	seqs := make([]int64, len(alerts))
	for i, alert := range alerts {
		seqs[i] = alert.Seq
	}
	events, eventsErr := db.All[CaseEvent](s.db.Read(ctx).Where("seq IN ?", seqs).Order("seq DESC"))
	for i, event := range events {
		alerts[i].Event = event
	}
	return alerts, more, cmp.Or(err, eventsErr)
}
