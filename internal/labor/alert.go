package labor

import (
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// An alert names the first set of rules that would have raised it as it is. Changing a threshold needs a new set.
const (
	firstRules   = "ruleset-0.1"
	revisedRules = "ruleset-0.2"
)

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
	PretermContractions  Sign = "preterm_contractions"

	dizziness        Sign = "dizziness_fainting"
	chestPain        Sign = "chest_pain"
	troubleBreathing Sign = "trouble_breathing"
	seizure          Sign = "seizure"
	thoughtsOfHarm   Sign = "thoughts_of_harm"
	legPain          Sign = "leg_pain_swelling"
	foulDischarge    Sign = "foul_discharge"
	cord             Sign = "cord"
	discoloredWaters Sign = "discolored_waters"
	callMe           Sign = "call_me"
	swelling         Sign = "swelling_face_hands"
	bellyPain        Sign = "belly_pain"
	vomiting         Sign = "vomiting"
	exhaustion       Sign = "exhaustion"
	mucusPlug        Sign = "mucus_plug"
	bellyLowering    Sign = "belly_lowering"
	nausea           Sign = "nausea"
	other            Sign = "other"
	unknownKind      Sign = "unknown_kind"
	herNote          Sign = "note"
	unreadable       Sign = "unreadable"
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

	// revised: ruleset-0.1 would not have raised it, or not so gravely.
	revised bool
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
		Bleeding: "Bleeding", FrequentContractions: "Very frequent contractions", WatersBreaking: "Waters breaking",
		SeverePain: "Severe pain", LongContraction: "A long contraction", PretermContractions: "Regular contractions before 37 weeks",
		dizziness: "Dizziness or fainting", chestPain: "Chest pain or a racing heart", troubleBreathing: "Trouble breathing", seizure: "Seizure",
		thoughtsOfHarm: "Thoughts of harm", legPain: "A painful or swollen leg or arm", foulDischarge: "Discharge that smells bad",
		cord: "Cord seen or felt", discoloredWaters: "Discolored waters", callMe: "Asked for a call", swelling: "Swollen face or hands",
		bellyPain: "Belly pain that won't go away", vomiting: "Severe vomiting", exhaustion: "Overwhelming tiredness",
		mucusPlug: "Mucus plug", bellyLowering: "Belly has dropped", nausea: "Nausea", other: "Something else",
		unknownKind: "Another kind of report", herNote: "A note for the midwife", unreadable: "A report could not be read",
	}
)

// Name is the alert's headline.
func (a Alert) Name() string {
	if a.Code == WarningSign {
		return signNames[a.Sign]
	}
	return codeNames[a.Code]
}

// needsEmergencyCall reports whether minutes count, so that a midwife is the second call.
func (a Alert) needsEmergencyCall() bool {
	return a.Code == HeavyBleeding || slices.Contains([]Sign{cord, seizure, chestPain, troubleBreathing, dizziness, thoughtsOfHarm}, a.Sign)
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
	if a.needsEmergencyCall() {
		advice += " With this sign, call emergency services first."
	}
	version := firstRules
	if a.revised {
		version = revisedRules
	}
	return AlertPayload{a.Code, a.Severity, Explain{
		RuleVersion: version, WindowMinutes: int(a.Window.Minutes()), Summary: strings.TrimSpace(a.Finding + " " + advice),
		Advice: advice, Sign: a.Sign, Trigger: a.Trigger, TriggerTS: a.At,
	}}
}
