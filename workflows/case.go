package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/models/cases"
)

// Case follows a case from unclaimed to claimed to closed, and returns why it closed.
// A sync wakes it only when a timer must come sooner.
func (withResult) Case(ctx workflow.Context, id string) (cases.CaseReport, error) {
	c := &laborCase{story: newStory(ctx, cases.SignalClaimed, cases.SignalTransferred, cases.SignalClosed), id: id}
	if err := answerStateQuery(ctx, &c.state); err != nil {
		return c.state, err
	}
	err := c.tell(id, c.lifecycle)
	return c.state, err
}

type laborCase struct {
	story
	id    string
	state cases.CaseReport
}

var (
	readCase         = step{activity: do.Cases.ReadCase, summary: "Read the case", timeout: quick, retryWithin: 5 * time.Second}
	expireJoinCode   = step{activity: do.Cases.ExpireJoinCode, summary: "Expire the join code", timeout: quick, retryWithin: time.Minute}
	checkForSilence  = step{activity: do.Cases.CheckForSilence, summary: "Raise an alert if contractions have stopped coming", timeout: quick, retryWithin: 2 * time.Second}
	closeIfAbandoned = step{activity: do.Cases.CloseIfAbandoned, summary: "Close the case if it is abandoned", timeout: quick, retryWithin: time.Minute}
	followCover      = step{activity: do.Cases.FollowCover, summary: "Hand the alerts to whoever is on call", timeout: quick, retryWithin: 2 * time.Second}
	remindOfAlert    = step{activity: do.Cases.RemindOfAlert, summary: "Remind whoever acknowledged an urgent alert", timeout: quick, retryWithin: 2 * time.Second}
)

func (c *laborCase) lifecycle() {
	c.take(readCase)
	for (!c.state.Closed || !c.state.At.IsZero()) && c.sleepUntil(c.state.At, "Wait for the "+string(c.state.Timer)) {
		switch c.state.Timer {
		case cases.TimerGap:
			c.take(checkForSilence)
		case cases.TimerCode:
			c.take(expireJoinCode)
		case cases.TimerCover:
			c.take(followCover)
		case cases.TimerReminder:
			c.take(remindOfAlert)
		default:
			c.take(closeIfAbandoned)
		}
	}
}

func (c *laborCase) take(s step) {
	if !take(&c.story, s, &c.state, c.id) {
		return
	}
	stage, details := "unclaimed", "Unclaimed"
	if c.state.Closed {
		stage, details = "closed", "Closed: "+c.state.Why
	} else if c.state.Claimed {
		stage, details = "claimed", "Claimed"
	}
	if !c.state.At.IsZero() {
		details += fmt.Sprintf("; %s at %s", c.state.Timer, utc(c.state.At))
	}
	c.show(stage, c.state.MidwifeID, fmt.Sprintf("%s. Its escalations: `%s = %q`", details, caseKey.GetName(), c.id))
}
