package models

import (
	"cmp"
	"context"
	"slices"
)

// erasedValue stands where a row that stays had someone's name or address.
const erasedValue = "(erased)"

// DeleteAccount erases a person's data in every domain, deletes the calendars they own and leaves the rest.
func (s *Store) DeleteAccount(ctx context.Context, userID string, in Confirmation) error {
	if err := in.check(); err != nil {
		return err
	}
	return s.eraseFor(ctx, userID, func(t *tx) error {
		who, err := t.leaverOf(userID)
		if err != nil {
			return err
		}
		if err := cmp.Or(t.keepAnAdmin(who.User, &User{}), t.requireNoOpenCase(userID)); err != nil {
			return err
		}
		// Each of these is for what other people's rows say about them. Their own rows go with the user's.
		for _, erase := range []func(leaver) error{t.eraseFromCare, t.eraseFromCalendars, t.eraseFromAudit} {
			if err := erase(who); err != nil {
				return err
			}
		}
		return cmp.Or(t.db.Delete(who.User).Error, t.startRemoval("", userID))
	})
}

// leaver is someone whose account is being erased, with what they have been known by.
type leaver struct {
	*User
	names []string
	// addresses and slackIDs leave out any that another account has now.
	addresses, slackIDs []string
}

func (t *tx) leaverOf(userID string) (leaver, error) {
	user, err := t.user(userID)
	if err != nil {
		return leaver{}, err
	}
	known := func(field AccountField, current string) []string {
		former, formerErr := t.formerValues(userID, field)
		err = cmp.Or(err, formerErr)
		return slices.DeleteFunc(append(former, current), func(value string) bool { return value == "" })
	}
	who := leaver{user, known(FieldName, user.Name), known(FieldEmail, user.Email), known(FieldSlack, user.SlackID())}
	heirs, heirsErr := all[User](t.db.Where("id <> ? AND (email IN ? OR slack_user_id IN ? OR slack_found_id IN ?)", userID, who.addresses, who.slackIDs, who.slackIDs))
	for _, heir := range heirs {
		who.addresses, who.slackIDs = without(who.addresses, []string{heir.Email}), without(who.slackIDs, []string{heir.SlackID()})
	}
	return who, cmp.Or(err, heirsErr)
}
