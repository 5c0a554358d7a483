package cases

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"tend/api/web/internal/kit"
	"tend/internal/labor"
	"tend/models/cases"
	"tend/models/messages"
)

// caseLog is a case's latest events, oldest first, and what it takes to put them in words.
type caseLog struct {
	entries []logEntry
	names   map[string]string // of midwives, by ID
	alerts  []alertRow
	pages   messages.CasePages
}

type logEntry struct {
	labor.Event
	record  cases.Record
	actorID *string
}

func (h handlers) logOf(v *kit.Visit, c *cases.Case, alerts []alertRow) (log caseLog, err error) {
	events, err := h.store.LatestCaseEvents(v.Ctx, asMidwife(v), c.ID, caseEventsShown)
	if err != nil {
		return log, err
	}
	log.alerts = alerts
	var people []string
	for _, e := range slices.Backward(events) {
		record, err := e.Record()
		if err != nil {
			return log, err
		}
		log.entries, people = append(log.entries, logEntry{e.Read(), record, e.ActorID}), append(people, record.MidwifeIDs...)
		for _, id := range []*string{e.ActorID, record.MidwifeID, record.FromMidwifeID, record.BackupMidwifeID} {
			if id != nil {
				people = append(people, *id)
			}
		}
	}
	slices.Sort(people)
	if log.names, err = h.store.MidwifeNames(v.Ctx, slices.Compact(people)); err != nil {
		return log, err
	}
	log.pages, err = h.store.PagesOf(v.Ctx, c)
	return log, err
}

func (log caseLog) events() (events []labor.Event) {
	for _, e := range log.entries {
		events = append(events, e.Event)
	}
	return events
}

type logLine struct {
	At           time.Time
	Title, About string
}

// lines leaves out alerts and the contractions that count, which the page shows above. The newest is first.
func (log caseLog) lines() (lines []logLine) {
	_, struck := labor.Strike(log.events())
	for _, e := range slices.Backward(log.entries) {
		switch {
		case e.Type == labor.AlertTriggered, e.Type.IsContraction() && !struck[e.ID]:
		case e.Type.IsRecord():
			lines = append(lines, log.recordLine(e))
		default:
			lines = append(lines, log.entryLine(e))
		}
	}
	return lines
}

// entryLine is for what a person wrote.
func (log caseLog) entryLine(e logEntry) logLine {
	p := e.Payload
	line := logLine{e.At, kit.Humanize(string(e.Type)), p.Note}
	switch e.Type {
	case labor.LaborEvent, labor.PostpartumCheckin:
		line = reportLine(e.Event)
	case labor.ContractionStart:
		line.Title = "Contraction began (struck out)"
	case labor.ContractionEnd:
		line.Title = "Contraction of " + durationInWords(time.Duration(*p.DurationS*float64(time.Second))) + " (struck out)"
	case labor.ContractionStruck:
		line.Title = "A contraction was struck out as a mistake"
	case labor.SetPhone:
		line.Title = "Her phone number: " + cmp.Or(string(*p.Phone), "removed")
	case labor.Note:
		line.About = p.Text
	case labor.VisitTask:
		line.Title = "Visit on " + p.DueDate + ", " + p.Status
	case labor.SetLaborActive, labor.SetPostpartumActive:
		if line.Title = kit.Humanize(e.Type.Track()) + " ended"; *p.Active {
			line.Title = kit.Humanize(e.Type.Track()) + " began"
		}
	case labor.AlertAck:
		line.Title, line.About = "Alert acknowledged", log.alertName(p.AlertEventID)
	case labor.AlertResolve:
		line.Title, line.About = "Alert resolved", log.alertName(p.AlertEventID)
	}
	if e.Type.IsAnswer() {
		line.Title += " by " + log.name(e.actorID)
	} else if e.Source == labor.Midwife {
		line.Title += " · " + log.name(e.actorID)
	}
	return line
}

// recordLine is for what Tend wrote of who looks after the case.
func (log caseLog) recordLine(e logEntry) logLine {
	r := e.record
	line := logLine{At: e.At, Title: kit.Humanize(string(e.Type))}
	switch e.Type {
	case labor.CaseClaimed:
		line.Title = log.name(r.MidwifeID) + " claimed the case"
	case labor.CaseTransferred:
		line.Title = log.name(r.FromMidwifeID) + " handed the case to " + log.name(r.MidwifeID)
	case labor.CoverChanged:
		if line.Title = log.name(r.MidwifeID) + " is on call again"; slices.ContainsFunc(r.MidwifeIDs, func(id string) bool { return id != *r.MidwifeID }) {
			line.Title = log.list(r.MidwifeIDs) + " took over from " + log.name(r.MidwifeID) + ", as cover"
		} else if len(r.MidwifeIDs) == 0 {
			line.Title = "Cover for " + log.name(r.MidwifeID) + " has ended"
		}
	case labor.CaseUpdated:
		line.Title, line.About = "Details saved by "+log.name(e.actorID), log.details(r)
	case labor.CaseClosed:
		if e.actorID != nil {
			line.Title += " by " + log.name(e.actorID)
		}
	case labor.JoinCodeRotated:
		line.Title = "A new join code was made"
	case labor.EscalationStep:
		line.Title, line.About = log.paged(r), log.alertName(r.AlertEventID)
	case labor.AlertReminded:
		line.Title, line.About = "Reminded "+log.list(r.MidwifeIDs)+" of an unresolved alert", log.alertName(r.AlertEventID)
	}
	return line
}

func (log caseLog) details(r cases.Record) string {
	var parts []string
	if r.BackupMidwifeID != nil {
		parts = append(parts, "Backup: "+log.name(r.BackupMidwifeID))
	}
	if r.DueDate != "" {
		parts = append(parts, "Due "+kit.FormatDate("2 Jan 2006", r.DueDate))
	}
	return strings.Join(parts, " · ")
}

func (log caseLog) paged(step cases.Record) string {
	if len(step.MidwifeIDs) == 0 {
		return "There was no one to page"
	}
	receipts := log.pages.OfStep(step.AlertEventID, step.Step)
	var people []string
	for _, id := range step.MidwifeIDs {
		who := log.name(&id)
		if i := slices.IndexFunc(receipts, func(r messages.Receipt) bool { return r.To == id }); i >= 0 {
			who += " " + routeInWords(receipts[i])
		}
		people = append(people, who)
	}
	return "Paged " + strings.Join(people, ", ")
}

var routeNames = map[messages.Channel]string{
	messages.ChannelSlack: "on Slack", messages.ChannelMail: "by e-mail", messages.ChannelPush: "by push",
	messages.ChannelWebPush: "by notification", messages.ChannelSMS: "by text", messages.ChannelVoice: "by a call",
}

func routeInWords(page messages.Receipt) string {
	var routes []string
	for _, r := range append([]messages.Receipt{page}, page.Copies...) {
		if name := routeNames[r.Channel]; r.State == messages.DeliverySent && name != "" && !slices.Contains(routes, name) {
			routes = append(routes, name)
		}
	}
	switch {
	case len(routes) > 0:
		return strings.Join(routes, " and ")
	case page.State == messages.DeliveryPending:
		return "(not sent yet)"
	case page.State == messages.DeliveryDropped:
		return "(answered before it was sent)"
	}
	return "in Tend's inbox only"
}

func (log caseLog) name(id *string) string {
	if id == nil || log.names[*id] == "" {
		return "a former midwife"
	}
	return log.names[*id]
}

func (log caseLog) list(ids []string) string {
	var names []string
	for _, id := range ids {
		names = append(names, log.name(&id))
	}
	return cmp.Or(strings.Join(names, " and "), "no one")
}

func (log caseLog) alertName(id string) string {
	if i := slices.IndexFunc(log.alerts, func(a alertRow) bool { return a.ID == id }); i >= 0 {
		return log.alerts[i].Name
	}
	return ""
}
