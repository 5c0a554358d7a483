package labor

import (
	"strings"
	"time"

	"github.com/google/uuid"
)

// RuleVersion names this set of rules. Changing a threshold needs a new one.
const RuleVersion = "ruleset-0.1"

// Code is the kind of an alert.
type Code string

const (
	Milestone511  Code = "MILESTONE_511"
	Milestone311  Code = "MILESTONE_311"
	Regression    Code = "REGRESSION"
	AbnormalGap   Code = "ABNORMAL_GAP"
	HeavyBleeding Code = "HEAVY_BLEEDING"
	WarningSign   Code = "WARNING_SIGN"
)

// Severity is how hard Tend tries to reach someone.
type Severity string

const (
	Info    Severity = "info"
	Warning Severity = "warning"
	Urgent  Severity = "urgent"
)

// Sign says which warning sign.
type Sign string

const (
	ReducedMovement      Sign = "reduced_fetal_movement"
	HeadacheVision       Sign = "headache_vision"
	Fever                Sign = "fever"
	UrgeToPush           Sign = "urge_to_push"
	Bleeding             Sign = "bleeding"
	FrequentContractions Sign = "frequent_contractions"
	WatersBreaking       Sign = "waters_breaking"
	SeverePain           Sign = "severe_pain"
	LongContraction      Sign = "long_contraction"
)

// Alert is something a midwife should know.
type Alert struct {
	Code     Code
	Sign     Sign
	Severity Severity
	Trigger  string    // the ID of the event that raised it
	At       time.Time // that event's time
	Finding  string    // the figures that raised it, in words
	Window   time.Duration

	// It repeats an alert of its kind whose time is after since and not after
	// until. A zero until has no end.
	since, until time.Time
	// restAfter is when an hour without contractions next began, for a milestone.
	restAfter time.Time
}

// ID is the same whenever the same event raises the same alert.
func (a Alert) ID(caseID string) string {
	return uuid.NewSHA1(uuid.NameSpaceOID, []byte(strings.Join([]string{"tend-alert", caseID, string(a.Code), string(a.Sign), a.Trigger}, "/"))).String()
}

var (
	codeNames = map[Code]string{
		Milestone511: "Contractions at 5-1-1", Milestone311: "Contractions at 3-1-1", Regression: "Contractions have slowed",
		AbnormalGap: "No contractions reported", HeavyBleeding: "Heavy bleeding",
	}
	signNames = map[Sign]string{
		ReducedMovement: "Reduced fetal movement", HeadacheVision: "Headache or changed vision", Fever: "Fever", UrgeToPush: "Urge to push",
		Bleeding: "Bleeding in labor", FrequentContractions: "Very frequent contractions", WatersBreaking: "Waters breaking",
		SeverePain: "Severe pain", LongContraction: "A long contraction",
	}
)

// Name is the alert's headline.
func (a Alert) Name() string {
	if a.Code == WarningSign {
		return signNames[a.Sign]
	}
	return codeNames[a.Code]
}

// AlertPayload is the payload of an alert_triggered event.
type AlertPayload struct {
	Code     Code     `json:"alert_code"`
	Severity Severity `json:"severity"`
	Explain  Explain  `json:"explain"`
}

// Explain says why an alert was raised, and what the woman should do.
type Explain struct {
	RuleVersion   string    `json:"rule_version"`
	WindowMinutes int       `json:"window_minutes"`
	Summary       string    `json:"summary"` // the finding, then the advice
	Advice        string    `json:"advice,omitempty"`
	Sign          Sign      `json:"sign,omitempty"`
	Trigger       string    `json:"trigger_event_id"`
	TriggerTS     time.Time `json:"trigger_ts"`
}

// Payload explains the alert for a case that a midwife is, or is not, watching.
func (a Alert) Payload(watched bool) AlertPayload {
	var advice string
	if !watched {
		advice = "No midwife is watching this case: call one."
	}
	if a.Severity == Urgent {
		advice = strings.TrimSpace(advice + " Phone your midwife or emergency services now. Do not wait for an answer in the app.")
	}
	return AlertPayload{a.Code, a.Severity, Explain{
		RuleVersion: RuleVersion, WindowMinutes: int(a.Window.Minutes()), Summary: strings.TrimSpace(a.Finding + " " + advice),
		Advice: advice, Sign: a.Sign, Trigger: a.Trigger, TriggerTS: a.At,
	}}
}
