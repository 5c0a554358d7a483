package labor

import (
	"encoding/json"
	"slices"
	"strings"
	"unicode"
)

// Level is how much of something a report says there is. It is empty if that is missing or can't be read.
type Level string

const (
	low    Level = "low"
	medium Level = "medium"
	high   Level = "high"
)

var levels = []Level{low, medium, high}

// UnmarshalJSON takes any value, so that no report is lost for its severity.
func (l *Level) UnmarshalJSON(data []byte) error {
	var text string
	_ = json.Unmarshal(data, &text) // what is not text stays empty
	if *l = Level(fold(text)); !slices.Contains(levels, *l) {
		*l = ""
	}
	return nil
}

func (l Level) orHigh() Level {
	if l == "" {
		return high
	}
	return l
}

func fold(text string) string { return strings.ToLower(strings.TrimSpace(text)) }

// grades is what a report raises at low, medium and high. Empty is nothing.
type grades [3]Severity

func (g grades) at(l Level) Severity { return g[slices.Index(levels, l.orHigh())] }

var (
	alwaysUrgent    = grades{Urgent, Urgent, Urgent}
	urgentAboveLow  = grades{Warning, Urgent, Urgent}
	urgentWhenHigh  = grades{Warning, Warning, Urgent}
	warningWhenHigh = grades{"", "", Warning}
)

// reportRule is what one kind of report raises, and what it raised in ruleset-0.1.
type reportRule struct {
	sign        Sign
	now, before grades
}

var reportRules = map[string]reportRule{
	"bleeding":               {Bleeding, alwaysUrgent, alwaysUrgent},
	"reduced_fetal_movement": {ReducedMovement, alwaysUrgent, alwaysUrgent},
	"headache_vision":        {HeadacheVision, alwaysUrgent, alwaysUrgent},
	"fever_chills":           {Fever, alwaysUrgent, alwaysUrgent},
	"urge_to_push":           {UrgeToPush, alwaysUrgent, alwaysUrgent},
	"waters_breaking":        {WatersBreaking, urgentWhenHigh, grades{Warning, Warning, Warning}},

	"dizziness_fainting":  {sign: dizziness, now: alwaysUrgent},
	"chest_pain":          {sign: chestPain, now: alwaysUrgent},
	"trouble_breathing":   {sign: troubleBreathing, now: alwaysUrgent},
	"seizure":             {sign: seizure, now: alwaysUrgent},
	"thoughts_of_harm":    {sign: thoughtsOfHarm, now: alwaysUrgent},
	"leg_pain_swelling":   {sign: legPain, now: alwaysUrgent},
	"foul_discharge":      {sign: foulDischarge, now: alwaysUrgent},
	"cord":                {sign: cord, now: alwaysUrgent},
	"discolored_waters":   {sign: discoloredWaters, now: alwaysUrgent},
	"call_me":             {sign: callMe, now: alwaysUrgent},
	"swelling_face_hands": {sign: swelling, now: urgentAboveLow},
	"belly_pain":          {sign: bellyPain, now: urgentAboveLow},
	"vomiting":            {sign: vomiting, now: urgentAboveLow},
	"exhaustion":          {sign: exhaustion, now: urgentAboveLow},
	"mucus_plug":          {sign: mucusPlug, now: warningWhenHigh},
	"belly_lowering":      {sign: bellyLowering, now: warningWhenHigh},
	"nausea":              {sign: nausea, now: grades{"", "", Urgent}},
	"other":               {sign: other, now: grades{"", Warning, Urgent}},
}

// ruleFor gives all unknown kinds one sign, so that inventing kinds can't get around a case's limits.
func ruleFor(kind string) reportRule {
	if rule, known := reportRules[kind]; known {
		return rule
	}
	// "Chest Pain" is chest_pain. A spelling is not trusted where that could raise less.
	words := strings.FieldsFunc(fold(kind), func(r rune) bool { return !unicode.IsLetter(r) })
	if rule := reportRules[strings.Join(words, "_")]; rule.now.at(low) != "" {
		return reportRule{sign: rule.sign, now: rule.now}
	}
	return reportRule{sign: unknownKind, now: urgentWhenHigh}
}

// KindRule is what a page must know of a kind of report while it has no network.
type KindRule struct {
	// AsksLevel: the report's severity changes what it raises.
	AsksLevel bool
	// FirstAt lists the levels at which she must call emergency services first.
	FirstAt []Level
}

// RuleOfKind says how to ask for a kind of report, and what to advise.
func RuleOfKind(kind string) (rule KindRule) {
	var raised []alertGrade
	for _, level := range levels {
		a := reportAlert(Event{Payload: Payload{Kind: kind, Severity: level}})
		if raised = append(raised, alertGrade{a.Code, a.Severity}); a.needsEmergencyCall() {
			rule.FirstAt = append(rule.FirstAt, level)
		}
	}
	rule.AsksLevel = len(slices.Compact(raised)) > 1
	return rule
}

type alertGrade struct {
	code     Code
	severity Severity
}

// maxKindShown is in characters.
const maxKindShown = 60

// KindName is a report's kind in words. One that Tend does not know keeps its sender's.
func (p Payload) KindName() string {
	if rule, known := reportRules[p.Kind]; known {
		return signNames[rule.sign]
	}
	name := []rune(strings.Join(strings.FieldsFunc(firstRunes(p.Kind, maxKindShown), func(r rune) bool {
		return r == '_' || unicode.IsSpace(r) || !unicode.IsPrint(r)
	}), " "))
	if len(name) == 0 {
		return "Something unnamed"
	}
	name[0] = unicode.ToUpper(name[0])
	return string(name)
}
