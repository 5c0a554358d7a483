package cases

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
)

// caseLog is a case's latest events, oldest first.
type caseLog []labor.Event

func (h handlers) logOf(v *kit.Visit, caseID string) (log caseLog, err error) {
	events, err := h.store.LatestCaseEvents(v.Ctx, asMidwife(v), caseID, caseEventsShown)
	for _, e := range slices.Backward(events) {
		event := labor.Event{ID: e.EventID, Type: e.Type, At: e.HappenedAt, Arrived: e.ServerTS}
		if e.Type.WritableBy(labor.Midwife) {
			err = cmp.Or(err, json.Unmarshal([]byte(e.Payload), &event.Payload))
		}
		log = append(log, event)
	}
	return log, err
}

// contractions dates and pairs starts and ends as the rules do.
func (log caseLog) contractions() (all labor.Contractions) {
	events, _ := labor.Redate(slices.DeleteFunc(slices.Clone(log), func(e labor.Event) bool { return !e.Type.IsContraction() }))
	for _, e := range events {
		all, _ = all.With(e)
	}
	return all
}

type logLine struct {
	At           time.Time
	Title, About string
}

// lines leaves out contractions and alerts, which the page shows above. The newest is first.
func (log caseLog) lines() (lines []logLine) {
	for _, e := range slices.Backward(log) {
		p := e.Payload
		line := logLine{e.At, kit.Humanize(string(e.Type)), p.Note}
		switch e.Type {
		case labor.ContractionStart, labor.ContractionEnd, labor.AlertTriggered:
			continue
		case labor.LaborEvent:
			line.Title = kit.Humanize(p.Kind) + " (" + p.Severity + ")"
		case labor.PostpartumCheckin:
			line.Title, line.About = "Check-in", strings.TrimSpace(checkinInWords(p.Items)+"\n"+p.Note)
		case labor.Note:
			line.About = p.Text
		case labor.VisitTask:
			line.Title = "Visit on " + p.DueDate + ", " + p.Status
		case labor.SetLaborActive, labor.SetPostpartumActive:
			if line.Title = kit.Humanize(e.Type.Track()) + " ended"; *p.Active {
				line.Title = kit.Humanize(e.Type.Track()) + " began"
			}
		case labor.AlertAck:
			line.Title = "Alert acknowledged"
		case labor.AlertResolve:
			line.Title = "Alert resolved"
		case labor.EscalationStep:
			if line.Title = "Last paged for an alert"; len(lines) > 0 && lines[len(lines)-1].Title == line.Title {
				continue
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func checkinInWords(c labor.Checkin) string {
	var parts []string
	for _, answer := range []struct{ Value, Label string }{{c.Bleeding, "Bleeding"}, {c.Fever, "Fever"}, {c.HeadacheVision, "Headache or vision"}, {c.Pain, "Pain"}} {
		if answer.Value != "" {
			parts = append(parts, answer.Label+": "+answer.Value)
		}
	}
	return strings.Join(parts, " · ")
}
