package web

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"tend/internal/labor"
)

// caseLog is a case's latest events, oldest first.
type caseLog []labor.Event

func (v *visit) caseLog(caseID string) (log caseLog, err error) {
	events, err := v.Store.LatestCaseEvents(v.ctx, v.midwife(), caseID, caseEvents)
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

// rhythm is the latest contraction in words.
type rhythm struct{ Last, Interval, Length string }

func (v *visit) rhythmOf(all labor.Contractions) *rhythm {
	if len(all) == 0 {
		return nil
	}
	last := all[len(all)-1]
	r := &rhythm{v.Ago(last.Start), "–", "–"}
	if len(all) > 1 {
		r.Interval = span(last.Start.Sub(all[len(all)-2].Start))
	}
	if last.Length != nil {
		r.Length = span(*last.Length)
	}
	return r
}

type logLine struct {
	At           time.Time
	Title, About string
}

// lines leaves out contractions and alerts, which the page shows above. The newest is first.
func (log caseLog) lines() (lines []logLine) {
	for _, e := range slices.Backward(log) {
		p := e.Payload
		line := logLine{e.At, words(string(e.Type)), p.Note}
		switch e.Type {
		case labor.ContractionStart, labor.ContractionEnd, labor.AlertTriggered:
			continue
		case labor.LaborEvent:
			line.Title = words(p.Kind) + " (" + p.Severity + ")"
		case labor.PostpartumCheckin:
			line.Title, line.About = "Check-in", strings.TrimSpace(checkinInWords(p.Items)+"\n"+p.Note)
		case labor.Note:
			line.About = p.Text
		case labor.VisitTask:
			line.Title = "Visit on " + p.DueDate + ", " + p.Status
		case labor.SetLaborActive, labor.SetPostpartumActive:
			if line.Title = words(e.Type.Track()) + " ended"; *p.Active {
				line.Title = words(e.Type.Track()) + " began"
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
	for _, answer := range []Option{{c.Bleeding, "Bleeding"}, {c.Fever, "Fever"}, {c.HeadacheVision, "Headache or vision"}, {c.Pain, "Pain"}} {
		if answer.Value != "" {
			parts = append(parts, answer.Label+": "+answer.Value)
		}
	}
	return strings.Join(parts, " · ")
}
