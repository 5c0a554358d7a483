package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/models/cases"
)

// Case follows a case from unclaimed to claimed to closed. It expires the join
// code, notices a silence after regular contractions, and closes a case that
// was never claimed. A sync wakes it only when a timer must come sooner.
func Case(ctx workflow.Context, id string) error {
	_, err := repeatUntilDone(ctx, Case, id, chore[cases.CaseState]{
		activity: do.Cases.AdvanceCase, summary: "Do what is due", timeout: quick, overlaps: true,
		next: func(s cases.CaseState) next {
			stage := "Unclaimed"
			if s.Claimed {
				stage = "Claimed"
			}
			switch {
			case s.Closed:
				return next{details: "Closed"}
			case s.At.IsZero():
				return next{at: untilChanged, details: stage}
			}
			return next{s.At, "Check for " + string(s.Timer), fmt.Sprintf("%s; %s at %s", stage, s.Timer, utc(s.At))}
		},
	})
	return err
}
