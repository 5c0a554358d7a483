package cases

import (
	"strings"

	"tend/internal/labor"
)

// reportLine is a report or a check-in in words.
func reportLine(e labor.Event) logLine {
	p := e.Payload
	if e.Type == labor.PostpartumCheckin {
		return logLine{e.At, "Check-in", strings.TrimSpace(checkinInWords(p.Items) + "\n" + p.Note)}
	}
	if p.Severity == "" {
		return logLine{e.At, p.KindName(), p.Note}
	}
	return logLine{e.At, p.KindName() + " (" + string(p.Severity) + ")", p.Note}
}

func checkinInWords(c labor.Checkin) string {
	var parts []string
	for _, answer := range []struct{ Value, Label string }{{c.Bleeding, "Bleeding"}, {c.Fever, "Fever"}, {c.HeadacheVision, "Headache or vision"}, {c.Pain, "Pain"}} {
		if answer.Value != "" {
			parts = append(parts, answer.Label+": "+answer.Value)
		}
	}
	return strings.Join(parts, " · ")
}

// clipped fits a line's text into one paragraph of at most n characters.
func (l logLine) clipped(n int) logLine {
	l.About = labor.Clip(strings.Join(strings.Fields(strings.ReplaceAll(l.About, "\n", " · ")), " "), n)
	return l
}
