package labor

import (
	"encoding/json"
	"strings"
)

// These are in characters.
const (
	maxShortNote = 500
	maxShortKind = 100
)

// shortPayload is what is kept of a payload that can't be kept whole.
type shortPayload struct {
	Payload
	Shortened bool `json:"shortened"`
}

// Short writes the fields that Tend knows, and says that there was more.
func (p Payload) Short() string {
	text, _ := json.Marshal(shortPayload{p, true}) // its numbers came from JSON, so it encodes
	return string(text)
}

// Glean reads what the rules need of a report, and the start of its note, whatever is wrong with the rest.
func Glean(t Type, raw []byte) (p Payload) {
	var sent Payload
	_ = json.Unmarshal(raw, &sent) // a field of the wrong type leaves the others read
	if t == LaborEvent {
		p.Kind, p.Severity = firstRunes(fold(sent.Kind), maxShortKind), sent.Severity
	} else {
		p.Items = Checkin{fold(sent.Items.Bleeding), fold(sent.Items.Fever), fold(sent.Items.HeadacheVision), fold(sent.Items.Pain)}
	}
	p.Note = firstRunes(strings.TrimSpace(sent.Note), maxShortNote)
	return p
}

// ReadDanger is Glean for a report that is to be kept. It says whether that raises an alert.
func ReadDanger(t Type, raw []byte) (Payload, bool) {
	if !t.IsReport() {
		return Payload{}, false
	}
	p, err := ReadPayload(t, []byte(Glean(t, raw).Short()))
	return p, err == nil && len(ReportedSigns(Event{Type: t, Payload: p})) > 0
}

// Clip shortens a text to n characters, and shows that it did.
func Clip(text string, n int) string {
	if start := firstRunes(text, n); start != text {
		return start + "…"
	}
	return text
}

func firstRunes(text string, n int) string {
	for at := range text {
		if n--; n < 0 {
			return text[:at]
		}
	}
	return text
}
