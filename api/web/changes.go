package web

import (
	"cmp"
	"fmt"

	"tend/api/rest"
	"tend/internal/fault"
	"tend/models"
	"tend/models/accounts"
)

const (
	changesPageSize = 50
	// changesInBrief is how many an account's own page shows.
	changesInBrief = 6
)

var fieldLabels = map[accounts.AccountField]string{
	accounts.FieldEmail: "E-mail", accounts.FieldTier: "Rate limit", accounts.FieldSlack: "Slack member ID", accounts.FieldZone: "Time zone",
	accounts.FieldReminders: "Sender of reminders", accounts.FieldPrefersPush: "Push before mail", accounts.FieldGoogle: "Google account",
	accounts.FieldFeed: "Feed URL", accounts.FieldAPIToken: "API token",
}

// changeRow is a row of the audit log, in words.
type changeRow struct {
	*accounts.AccountChange
	What, Values, Who string
}

func changeRowOf(c *accounts.AccountChange) changeRow {
	row := changeRow{AccountChange: c, What: cmp.Or(fieldLabels[c.Field], words(string(c.Field))), Who: editorOf(c)}
	switch c.Field {
	case accounts.FieldAccount, accounts.FieldPassword, accounts.FieldPushTopic, accounts.FieldFeed, accounts.FieldAPIToken:
		row.What += " " + c.NewValue
	case accounts.FieldDisabled:
		row.What = map[string]string{"true": "Account disabled", "false": "Account enabled"}[c.NewValue]
	case accounts.FieldPrefersPush, accounts.FieldSummary:
		row.What += map[string]string{"true": " turned on", "false": " turned off"}[c.NewValue]
	default:
		row.What += " changed"
		row.Values = fmt.Sprintf("From %s to %s", cmp.Or(c.OldValue, "none"), cmp.Or(c.NewValue, "none"))
	}
	return row
}

func editorOf(c *accounts.AccountChange) string {
	switch {
	case c.MadeBy == accounts.BySelf:
		return "from the account itself"
	case c.MadeBy == accounts.ByOperator:
		return "on the server"
	case c.Editor == nil:
		return "by an admin whose account is deleted"
	}
	return fmt.Sprintf("by the admin %s (%s)", c.Editor.Name, c.Editor.Email)
}

func (v *visit) latestChanges(userID string) ([]changeRow, error) {
	changes, _, err := v.Store.AccountChanges(v.ctx, userID, models.Page{Number: 1, Size: changesInBrief})
	return rest.Map(changes, changeRowOf), err
}

type changesPage struct {
	*visit
	Changes      []changeRow
	Newer, Older int // page numbers, or 0
}

func ownChanges(v *visit) error { return v.showChanges("changes", v.User.ID) }

func allChanges(v *visit) error { return v.showChanges("admin_changes", v.c.Query("user")) }

func (v *visit) showChanges(template, userID string) error {
	var checks fault.Checks
	number := rest.QueryInt(v.c, &checks, "page", 1, 1, 100_000)
	if err := checks.Err(); err != nil {
		return err
	}
	changes, total, err := v.Store.AccountChanges(v.ctx, userID, models.Page{Number: number, Size: changesPageSize})
	if err != nil {
		return err
	}
	page := changesPage{visit: v, Changes: rest.Map(changes, changeRowOf), Newer: number - 1}
	if number*changesPageSize < total {
		page.Older = number + 1
	}
	return v.show(template, page)
}
