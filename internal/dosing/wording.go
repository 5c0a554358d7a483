package dosing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"tend/internal/civil"
	"tend/internal/notify"
)

// MaxPerMessage keeps a message within Slack's 50 blocks.
const MaxPerMessage = 20

// Line is one dose as a message shows it.
type Line struct {
	Course
	ID                              int64
	Name, Label, Unit, Instructions string
	Amount                          *decimal.Decimal
	Cycle                           Cycle
	Unstated                        bool // its pattern has ended, and nothing says how much to take
	AnsweredAt                      *time.Time
	Zone                            *time.Location
}

// Quantity writes an amount with its unit: "2.5 mg".
func Quantity(amount decimal.Decimal, unit string) string {
	return strings.TrimSpace(amount.String() + " " + unit)
}

func (l Line) clock(t time.Time) string { return t.In(l.Zone).Format("3:04 PM") }

// when adds the day to a time that is not on the dose's own.
func (l Line) when(t time.Time) string {
	if civil.DateOf(t, l.Zone) == civil.DateOf(l.ScheduledFor, l.Zone) {
		return l.clock(t)
	}
	return l.clock(t) + t.In(l.Zone).Format(" on Mon 2 Jan")
}

// Title names the dose without its amount.
func (l Line) Title() string { return fmt.Sprintf("%s (%s)", l.Name, l.Label) }

func (l Line) dose() string {
	switch c := l.Cycle; {
	case l.Unstated:
		return l.Title() + ": no amount is set for today, because the dosage pattern has ended. Check with your prescriber."
	case l.Amount == nil:
		return l.Title()
	case c.DayTotal == nil:
		return l.Title() + ": " + Quantity(*l.Amount, l.Unit)
	case c.DayTotal.Equal(*l.Amount):
		return fmt.Sprintf("%s: %s today, day %d of %d", l.Title(), Quantity(*l.Amount, l.Unit), c.PatternDay, c.PatternLength)
	default: // only the amount to take is stated, so that the day's total can't be mistaken for it
		return fmt.Sprintf("%s: %s for this dose, day %d of %d", l.Title(), Quantity(*l.Amount, l.Unit), c.PatternDay, c.PatternLength)
	}
}

// Standing says in words where the dose stands.
func (l Line) Standing() string {
	switch {
	case l.Status == Taken:
		return "✅ Taken at " + l.when(*l.AnsweredAt)
	case l.Status == Skipped:
		return "⏭️ Skipped"
	case l.Status == Missed:
		return "❌ Missed"
	case l.Status == Cancelled && l.FollowUpMinutes == 0: // it never had a reminder
		return "Taken back"
	case l.Status == Cancelled:
		return "Cancelled: the reminder was removed or put on hold"
	case l.ID == 0:
		return "No reminder this time"
	case l.Status == Scheduled:
		return "Coming up"
	case l.Snoozes > 0 && !l.FollowedUp:
		return "💤 Snoozed until " + l.when(l.FollowUpAt)
	case l.Snoozes > 0:
		return "💤 Snoozed: no more reminders, and it counts as missed at " + l.when(l.MissAt)
	default:
		return "Waiting for your answer"
	}
}

func (l Line) item() notify.Item {
	button := func(label string, intent Intent) notify.Button {
		return notify.Button{Label: label, Action: string(intent), Value: strconv.FormatInt(l.ID, 10), Primary: intent == Take && l.Status.Open()}
	}
	item := notify.Item{Text: l.dose()}
	if l.Status.Open() && l.Instructions != "" {
		item.Text += "\n" + l.Instructions
	}
	if !l.Status.Open() || l.Snoozes > 0 {
		item.Text += "\n" + l.Standing()
	}
	switch {
	case l.Status == Missed:
		item.Buttons = []notify.Button{button("I did take it", Take)}
	case l.Status.Open():
		item.Buttons = []notify.Button{button("Taken", Take), button("Skip", Skip)}
		if l.Snoozes < MaxSnoozes {
			item.Buttons = append(item.Buttons, button("Snooze", Snooze))
		}
	}
	return item
}

// Prompt is the reminder or follow-up for doses due at one instant. Written
// again later, it shows their outcomes.
func Prompt(step Step, lines []Line) notify.Message {
	at := lines[0].clock(lines[0].ScheduledFor)
	m := notify.Message{Title: "Your " + at + " medicine", About: fmt.Sprint("dose-", lines[0].ID)}
	for _, l := range lines {
		if l.MissAt.After(m.Until) {
			m.Until = l.MissAt
		}
	}
	if slices.ContainsFunc(lines, func(l Line) bool { return l.Status.Open() }) {
		m.Title = "Time for your " + at + " medicine"
		if step == FollowUp {
			m.Title = "Your " + at + " medicine is still waiting" // no question, as a "no" would skip it
		}
		m.Hint = `Press a button, react with 👍, or reply "done", "skip" or "snooze 15".`
	}
	for _, l := range lines {
		m.Items = append(m.Items, l.item())
	}
	return m
}

// NotRemindedNotice owns up to reminders that were never sent. It has no
// buttons and no amounts, because it must not read as a prompt to catch up.
func NotRemindedNotice(lines []Line) notify.Message {
	m := list("Tend could not send these reminders in time", lines, Line.dated)
	m.Note = "They are recorded as missed. This is not a reminder to take them now: if unsure what to do, ask your pharmacist or doctor."
	return m
}

// Overview lists doses with their times and where they stand.
func Overview(title string, lines []Line) notify.Message {
	return list(title, lines, func(l Line) string { return l.clock(l.ScheduledFor) + "  " + l.dose() + " · " + l.Standing() })
}

func list(title string, lines []Line, write func(Line) string) notify.Message {
	const most = 2 * MaxPerMessage
	m := notify.Message{Title: title}
	for _, l := range lines[:min(len(lines), most)] {
		m.Items = append(m.Items, notify.Item{Text: write(l)})
	}
	if len(lines) > most {
		m.Items = append(m.Items, notify.Item{Text: fmt.Sprintf("…and %d more", len(lines)-most)})
	}
	return m
}
