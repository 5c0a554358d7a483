package labor

import "encoding/json"

// maxShortNote is in characters.
const maxShortNote = 500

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

// ReadDanger reads what the rules need of a report, and the start of its note,
// whatever is wrong with the rest. It reports whether that raises an alert.
func ReadDanger(t Type, raw []byte) (Payload, bool) {
	var sent, p Payload
	_ = json.Unmarshal(raw, &sent) // a field of the wrong type leaves the others read
	switch t {
	case LaborEvent:
		p.Kind, p.Severity = sent.Kind, sent.Severity
	case PostpartumCheckin:
		p.Items = sent.Items
	default:
		return p, false
	}
	p.Note = firstRunes(sent.Note, maxShortNote)
	p, err := ReadPayload(t, []byte(p.Short()))
	return p, err == nil && len(ReportedSigns(Event{Type: t, Payload: p})) > 0
}

func firstRunes(text string, n int) string {
	for at := range text {
		if n--; n < 0 {
			return text[:at]
		}
	}
	return text
}
