package assistant

import (
	"context"
	"strings"

	"tend/internal/notify"
	"tend/models/accounts"
)

// CareContext is what the assistant is told of a person's own care, line by
// line and the most important first. It is empty unless they switched it on.
func (s *Store) CareContext(ctx context.Context, user *accounts.User) ([]string, error) {
	profile, err := s.AssistantProfile(ctx, user.ID)
	if err != nil || !profile.CareContext {
		return nil, err
	}
	lines := []string{"It is now " + s.db.Now().In(user.Zone()).Format("3:04 PM on Monday 2 January 2006") + " for the user."}
	sections := []func(context.Context, *accounts.User) (notify.Message, error){s.doses.TodayInWords, s.drives.DrivesInWords}
	for _, section := range sections {
		message, err := section(ctx, user)
		if err != nil {
			return nil, err
		}
		lines = append(lines, message.Title)
		for _, item := range message.Items {
			lines = append(lines, strings.Join(strings.Fields(item.Text), " ")) // a title or note can't pose as another record
		}
	}
	return lines, nil
}
