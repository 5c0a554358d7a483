package labor

import (
	"fmt"
	"strings"
	"time"
)

// maxNoteQuoted is in characters.
const maxNoteQuoted = 200

// ReportedSigns returns the alerts that one report or check-in raises by itself, whatever came before it.
func ReportedSigns(e Event) (alerts []Alert) {
	switch e.Type {
	case LaborEvent:
		if a := reportAlert(e); a.Severity != "" {
			alerts = []Alert{a}
		}
	case PostpartumCheckin:
		alerts = checkinAlerts(e)
	default:
		return nil
	}
	// No rule can read her words, so a midwife must.
	if note := quotedNote(e.Payload); len(alerts) == 0 && note != "" && e.Source != Midwife {
		about := "Check-in."
		if e.Type == LaborEvent {
			about = reportInWords(e.Payload.KindName(), e.Payload.Severity)
		}
		alerts = []Alert{{Code: WarningSign, Sign: herNote, Severity: Warning, Trigger: e.ID, At: e.At, Finding: about + note, revised: true}}
	}
	return alerts
}

// reportAlert has no severity if the report raises nothing.
func reportAlert(e Event) Alert {
	p, rule := e.Payload, ruleFor(e.Payload.Kind)
	a := Alert{Code: WarningSign, Sign: rule.sign, Severity: rule.now.at(p.Severity), Trigger: e.ID, At: e.At}
	name := p.KindName()
	if rule.sign == Bleeding && p.Severity.orHigh() == high {
		a.Code, a.Sign, name = HeavyBleeding, "", codeNames[HeavyBleeding]
	}
	if a.Finding = reportInWords(name, p.Severity); p.Severity == "" && rule.now == alwaysUrgent && rule.sign != Bleeding {
		a.Finding = name + ", which is always urgent."
	}
	if rule.sign == WatersBreaking && e.Preterm {
		a.Severity, a.Finding = Urgent, a.Finding+" "+beforeTerm
	}
	if a.revised = p.Severity == "" || a.Severity != rule.before.at(p.Severity); a.revised {
		a.Finding += quotedNote(p)
	}
	return a
}

func reportInWords(name string, level Level) string {
	if level == "" {
		return name + ", reported with no severity, which counts as high."
	}
	return fmt.Sprintf("%s, reported with %s severity.", name, level)
}

func quotedNote(p Payload) string {
	note := strings.TrimSpace(p.Note)
	if note == "" {
		return ""
	}
	return " Note: “" + Clip(note, maxNoteQuoted) + "”"
}

func checkinAlerts(e Event) (alerts []Alert) {
	raise := func(when bool, code Code, sign Sign, severity Severity) {
		if when {
			a := Alert{Code: code, Sign: sign, Severity: severity, Trigger: e.ID, At: e.At}
			a.Finding = a.Name() + ", reported in a postpartum check-in."
			alerts = append(alerts, a)
		}
	}
	items := e.Payload.Items
	raise(items.Bleeding == "heavy", HeavyBleeding, "", Urgent)
	raise(items.Fever == "yes", WarningSign, Fever, Urgent)
	raise(items.HeadacheVision == "yes", WarningSign, HeadacheVision, Urgent)
	raise(items.Pain == "severe", WarningSign, SeverePain, Warning)
	return alerts
}

// Unreadable is the warning for reports and check-ins that Tend had to reject. It
// names any danger that can be made out in what was read of them.
func Unreadable(rejected []Event, now time.Time) Alert {
	a := Alert{Code: WarningSign, Sign: unreadable, Severity: Warning, Trigger: rejected[0].ID, At: now, revised: true,
		Finding: "Something she sent could not be read, and was not kept. Speak by phone to find out what it was."}
	var gravest *Alert
	for _, e := range rejected {
		for _, sign := range ReportedSigns(e) {
			if sign.Sign != unknownKind && (gravest == nil || gravest.Severity != Urgent && sign.Severity == Urgent) {
				gravest = &sign
			}
		}
	}
	if gravest != nil {
		a.Finding += " It may have said: " + gravest.Finding
	}
	return a
}
