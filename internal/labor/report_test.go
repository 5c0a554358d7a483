package labor

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// raisedBy writes the severity and the ruleset's number of the one alert that an event raises, or "-".
func raisedBy(t *testing.T, e Event, payload string) string {
	var err error
	e.Payload, err = ReadPayload(e.Type, []byte(payload))
	require.NoError(t, err, payload)
	alerts := ReportedSigns(e)
	if len(alerts) == 0 {
		return "-"
	}
	require.Len(t, alerts, 1, payload)
	require.NotEmpty(t, alerts[0].Name(), payload)
	return string(alerts[0].Severity) + strings.TrimPrefix(alerts[0].Payload(true).Explain.RuleVersion, "ruleset-0.")
}

func TestEveryKindAtEverySeverity(t *testing.T) {
	for kinds, want := range map[string]string{
		"bleeding reduced_fetal_movement headache_vision fever_chills urge_to_push": "urgent1 urgent1 urgent1",
		"dizziness_fainting chest_pain trouble_breathing seizure thoughts_of_harm":  "urgent2 urgent2 urgent2",
		"leg_pain_swelling foul_discharge cord discolored_waters call_me":           "urgent2 urgent2 urgent2",
		"swelling_face_hands belly_pain vomiting exhaustion":                        "warning2 urgent2 urgent2",
		"waters_breaking":             "warning1 warning1 urgent2",
		"mucus_plug belly_lowering":   "- - warning2",
		"nausea":                      "- - urgent2",
		"other":                       "- warning2 urgent2",
		"postpartum_bleeding hiccups": "warning2 warning2 urgent2",
	} {
		for kind := range strings.FieldsSeq(kinds) {
			var got []string
			for _, level := range levels {
				got = append(got, raisedBy(t, Event{Type: LaborEvent}, fmt.Sprintf(`{"kind":%q,"severity":%q}`, kind, level)))
			}
			assert.Equal(t, want, strings.Join(got, " "), kind)
			for _, odd := range []string{``, `,"severity":null`, `,"severity":"severe"`, `,"severity":3`, `,"severity":{"a":[]}`} {
				assert.Equal(t, strings.TrimRight(got[2], "12")+"2", raisedBy(t, Event{Type: LaborEvent}, fmt.Sprintf(`{"kind":%q%s}`, kind, odd)), kind+odd)
			}
		}
	}
	assert.Equal(t, "urgent2", raisedBy(t, Event{Type: LaborEvent}, `{"severity":"High "}`))
	assert.Equal(t, "urgent2", raisedBy(t, Event{Type: LaborEvent}, `{"kind":"Chest Pain","severity":"low"}`))
	assert.Equal(t, "warning2", raisedBy(t, Event{Type: LaborEvent}, `{"kind":"Nausea?","severity":"low"}`))
	assert.Equal(t, "urgent2", raisedBy(t, Event{Type: LaborEvent, Preterm: true}, `{"kind":"waters_breaking","severity":"low"}`))
}

func TestHerNoteWarnsIfNothingElseDoes(t *testing.T) {
	report, checkin := Event{Type: LaborEvent, Source: Woman}, Event{Type: PostpartumCheckin, Source: Woman}
	assert.Equal(t, "warning2", raisedBy(t, report, `{"kind":"nausea","severity":"low","note":"I feel strange"}`))
	assert.Equal(t, "warning2", raisedBy(t, checkin, `{"items":{"pain":"mild"},"note":"I feel strange"}`))
	assert.Equal(t, "warning2", raisedBy(t, checkin, `{"note":"I feel strange"}`))
	assert.Equal(t, "urgent1", raisedBy(t, checkin, `{"items":{"fever":"yes"},"note":"I feel strange"}`))
	assert.Equal(t, "-", raisedBy(t, report, `{"kind":"nausea","severity":"low","note":" \n"}`))
	assert.Equal(t, "-", raisedBy(t, Event{Type: LaborEvent, Source: Midwife}, `{"kind":"nausea","severity":"low","note":"Gave water"}`))
}

func TestTheGravestSignsSayToCallEmergencyServicesFirst(t *testing.T) {
	assert.Equal(t, KindRule{FirstAt: levels}, RuleOfKind("cord"))
	assert.Equal(t, KindRule{AsksLevel: true, FirstAt: []Level{high}}, RuleOfKind("bleeding"))
	assert.Equal(t, KindRule{}, RuleOfKind("call_me"))
	assert.Contains(t, reportAlert(Event{Payload: Payload{Kind: "seizure"}}).Payload(true).Explain.Advice, "call emergency services first")
}

func TestPhoneNumbersAreTakenAsPeopleTypeThem(t *testing.T) {
	for typed, dialled := range map[string]string{
		"(312) 555-0142": "3125550142", " +1 312.555.0142 ": "+13125550142", "+44 (0)20 7946 0018": "+442079460018", "030/123456": "030123456",
		"\u202a+1\u00a0312\u2011555\u20110142\u202c": "+13125550142", "312 555 0142 ext. 12": "3125550142,12", "(+49) 30 123456": "+4930123456",
	} {
		phone, err := ParsePhone(typed)
		require.NoError(t, err, typed)
		assert.Equal(t, dialled, Dial(phone))
	}
	for _, typed := range []string{"call me", "911", "312+5550142", "1234567890123456", "javascript:1234567", "*21*5550142#"} {
		_, err := ParsePhone(typed)
		assert.Error(t, err, typed)
	}
	_, err := ParseEmergencyNumber("15")
	assert.NoError(t, err)
}
