package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/internal/escalate"
	"tend/models/cases"
	"tend/models/messages"
)

// Escalation pages more and more people until one answers or the steps run out, and
// returns which it was. It serves labor alerts and missed doses alike.
func Escalation(ctx workflow.Context, id string) (messages.EscalationState, error) {
	e := &escalation{id: id, story: newStory(ctx,
		cases.SignalClaimed, cases.SignalTransferred, cases.SignalCoverChanged, messages.SignalRaised,
		messages.SignalAcknowledged, messages.SignalResolved, cases.SignalClosed)}
	if err := answerStateQuery(ctx, &e.state); err != nil {
		return e.state.EscalationState, err
	}
	err := e.tell(id, e.lifecycle)
	return e.state.EscalationState, err
}

type escalation struct {
	story
	id    string
	state messages.EscalationReport
}

var (
	readEscalation = step{activity: do.Messages.ReadEscalation, summary: "Read the escalation", timeout: quick, retryWithin: time.Second}
	pageMidwife    = step{activity: do.Messages.PageMidwife, summary: "Page the midwife", timeout: sending, retryWithin: time.Second}
	pageBackup     = step{activity: do.Messages.PageBackup, summary: "Page her backup", timeout: sending, retryWithin: time.Second}
	pagePractice   = step{activity: do.Messages.PagePractice, summary: "Page the whole practice", timeout: sending, retryWithin: time.Second}
	pageCaregiver  = step{activity: do.Messages.PageCaregiver, summary: "Tell the next caregiver", timeout: sending, retryWithin: 10 * time.Second}
)

func (e *escalation) lifecycle() {
	if e.heard == messages.SignalRaised { // a new alert begins with its midwife, and has no time to lose
		e.take(pageMidwife)
	} else {
		e.take(readEscalation)
	}
	for e.state.Outcome == "" && e.sleepUntil(e.state.NextAt, fmt.Sprintf("Wait for an answer, then page the %s", e.state.Next)) {
		switch e.state.Next {
		case escalate.Midwife:
			e.take(pageMidwife)
		case escalate.Backup:
			e.take(pageBackup)
		case escalate.Organization:
			e.take(pagePractice)
		default:
			e.take(pageCaregiver)
		}
	}
}

// take tells the activity how many steps the history has, so that its result has the rest.
func (e *escalation) take(s step) {
	if !take(&e.story, s, &e.state, e.id, e.state.Steps) {
		return
	}
	if state := e.state; state.Outcome == "" {
		e.show("paging", "", fmt.Sprintf("Unanswered after %d steps; the %s is next, at %s", state.Steps, state.Next, utc(state.NextAt)))
	} else {
		e.show(state.Outcome, "", fmt.Sprintf("Ended after %d steps: %s", state.Steps, state.Outcome))
	}
}
