package workflows

import (
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"tend/internal/dosing"
	"tend/models/db"
)

// The search attributes, by which an operator finds workflows.
var (
	userKey     = temporal.NewSearchAttributeKeyKeyword("TendUser")
	caseKey     = temporal.NewSearchAttributeKeyKeyword("TendCase")
	calendarKey = temporal.NewSearchAttributeKeyKeyword("TendCalendar")
	stageKey    = temporal.NewSearchAttributeKeyKeyword("TendStage")
)

// SearchAttributeNames lists them. All are keywords.
func SearchAttributeNames() []string {
	return []string{userKey.GetName(), caseKey.GetName(), calendarKey.GetName(), stageKey.GetName()}
}

// SearchAttributes returns those that a workflow starts with.
func SearchAttributes(labels db.Labels) temporal.SearchAttributes {
	var set []temporal.SearchAttributeUpdate
	add := func(key temporal.SearchAttributeKeyKeyword, value string) {
		if value != "" {
			set = append(set, key.ValueSet(value))
		}
	}
	add(userKey, labels.UserID)
	add(caseKey, labels.CaseID)
	add(calendarKey, labels.CalendarID)
	add(stageKey, labels.Stage)
	return temporal.NewSearchAttributes(set...)
}

// relabel updates the stage and, if one is given, the user. A workflow that began with no
// stage is in a namespace that lacks the attributes, where an update would block it.
func relabel(ctx workflow.Context, stage, userID string) error {
	current := workflow.GetTypedSearchAttributes(ctx)
	oldStage, labelled := current.GetKeyword(stageKey)
	oldUser, _ := current.GetKeyword(userKey)
	var updates []temporal.SearchAttributeUpdate
	if stage != oldStage {
		updates = append(updates, stageKey.ValueSet(stage))
	}
	if userID != "" && userID != oldUser {
		updates = append(updates, userKey.ValueSet(userID))
	}
	if !labelled || len(updates) == 0 {
		return nil
	}
	return workflow.UpsertTypedSearchAttributes(ctx, updates...)
}

// doseAttributes are those of a dose that a medication's workflow starts.
func doseAttributes(ctx workflow.Context) temporal.SearchAttributes {
	userID, labelled := workflow.GetTypedSearchAttributes(ctx).GetKeyword(userKey)
	if !labelled {
		return temporal.SearchAttributes{}
	}
	return SearchAttributes(db.Labels{UserID: userID, Stage: string(dosing.Scheduled)})
}
