package cases

import "tend/internal/labor"

// reportKind is one choice under "Report something", worded as the published lists of warning signs word it.
type reportKind struct {
	Kind, Label string
	// Stage is "before" or "after" for a kind that is shown only on that side of the birth.
	Stage string
}

// Rule goes into the page, which must give its advice with no network.
func (k reportKind) Rule() labor.KindRule { return labor.RuleOfKind(k.Kind) }

type reportGroup struct {
	Title string
	Kinds []reportKind
}

var reportGroups = []reportGroup{
	{"Labor and bleeding", []reportKind{
		{"bleeding", "Bleeding", ""},
		{"waters_breaking", "Waters broke", "before"},
		{"discolored_waters", "Green or brown waters", "before"},
		{"cord", "I can see or feel the cord", "before"},
		{"reduced_fetal_movement", "Baby is moving less, or has stopped", "before"},
		{"urge_to_push", "Urge to push", "before"},
		{"foul_discharge", "Discharge that smells bad", "after"},
	}},
	{"How you feel", []reportKind{
		{"trouble_breathing", "Trouble breathing", ""},
		{"chest_pain", "Chest pain or a racing heart", ""},
		{"seizure", "Seizure", ""},
		{"dizziness_fainting", "Dizziness or fainting", ""},
		{"headache_vision", "Headache that won't go away, or changed vision", ""},
		{"fever_chills", "Fever (100.4 °F, 38 °C) or chills", ""},
		{"belly_pain", "Severe belly pain that won't go away", ""},
		{"leg_pain_swelling", "A swollen, red or painful leg or arm", ""},
		{"swelling_face_hands", "Extreme swelling of face or hands", ""},
		{"vomiting", "Severe vomiting, not like morning sickness", ""},
		{"exhaustion", "Overwhelming tiredness", ""},
		{"thoughts_of_harm", "Thoughts of harming myself or my baby", ""},
	}},
	{"Anything else", []reportKind{
		{"mucus_plug", "Mucus plug", "before"},
		{"belly_lowering", "Belly has dropped", "before"},
		{"nausea", "Nausea", ""},
		{"other", "Something else", ""},
	}},
}
