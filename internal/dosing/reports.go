package dosing

import (
	"fmt"

	"tend/internal/notify"
)

func (l Line) dated() string {
	return l.Title() + ", " + l.ScheduledFor.In(l.Zone).Format("Mon 2 Jan, 3:04 PM")
}

// MissedNotice tells a caregiver of doses missed together. Written again later, it shows those since answered.
func MissedNotice(patient string, lines []Line) notify.Message {
	title := patient + " missed a dose"
	if len(lines) > 1 {
		title = fmt.Sprintf("%s missed %d doses", patient, len(lines))
	}
	return list(title, lines, func(l Line) string {
		if l.Status == Missed {
			return l.dated()
		}
		return l.dated() + " · " + l.Standing()
	})
}

// UpdateNotice tells a caregiver that a dose they heard about now stands otherwise.
func UpdateNotice(patient string, l Line) notify.Message {
	title := "A correction to " + patient + "'s missed dose"
	if l.Status == Taken {
		title = patient + " has now taken the missed dose"
	}
	return notify.Message{Title: title, Items: []notify.Item{{Text: l.dated() + " · " + l.Standing()}}}
}

// WeekInWords sums up a week's adherence.
func WeekInWords(tallies []Tally, streak Streak) notify.Message {
	m := notify.Message{Title: "Your doses last week", Note: fmt.Sprintf("Most days in a row with every dose taken: %d", streak.Longest)}
	for _, t := range tallies[:min(len(tallies), 2*MaxPerMessage)] {
		text := fmt.Sprintf("%s (%s): %d of %d taken", t.Name, t.Label, t.Taken, t.Taken+t.Skipped+t.Missed)
		if t.Skipped+t.Missed > 0 {
			text += fmt.Sprintf(", %d skipped, %d missed", t.Skipped, t.Missed)
		}
		m.Items = append(m.Items, notify.Item{Text: text})
	}
	return m
}
