package labor

import "fmt"

// ReportedSigns returns the alerts that one report raises by itself, whatever came before it.
func ReportedSigns(e Event) []Alert {
	var alerts []Alert
	raise := func(when bool, code Code, sign Sign, severity Severity) {
		if !when {
			return
		}
		a := Alert{Code: code, Sign: sign, Severity: severity, Trigger: e.ID, At: e.At}
		a.Finding = a.Name() + ", reported in a postpartum check-in."
		if e.Type == LaborEvent {
			a.Finding = fmt.Sprintf("%s, reported with %s severity.", a.Name(), e.Payload.Severity)
		}
		alerts = append(alerts, a)
	}
	switch kind, items := e.Payload.Kind, e.Payload.Items; e.Type {
	case LaborEvent:
		heavy := e.Payload.Severity == "high"
		raise(kind == "bleeding" && heavy, HeavyBleeding, "", Urgent)
		raise(kind == "bleeding" && !heavy, WarningSign, Bleeding, Urgent)
		raise(kind == "reduced_fetal_movement", WarningSign, ReducedMovement, Urgent)
		raise(kind == "headache_vision", WarningSign, HeadacheVision, Urgent)
		raise(kind == "fever_chills", WarningSign, Fever, Urgent)
		raise(kind == "urge_to_push", WarningSign, UrgeToPush, Urgent)
		raise(kind == "waters_breaking", WarningSign, WatersBreaking, Warning)
	case PostpartumCheckin:
		raise(items.Bleeding == "heavy", HeavyBleeding, "", Urgent)
		raise(items.Fever == "yes", WarningSign, Fever, Urgent)
		raise(items.HeadacheVision == "yes", WarningSign, HeadacheVision, Urgent)
		raise(items.Pain == "severe", WarningSign, SeverePain, Warning)
	}
	return alerts
}
