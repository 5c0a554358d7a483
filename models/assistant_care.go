package models

import (
	"context"
	"strings"

	"tend/internal/notify"
)

// CareContext is what the assistant is told of a person's own care, line by
// line and the most important first. It is empty unless they switched it on.
func (s *Store) CareContext(ctx context.Context, user *User) ([]string, error) {
	profile, err := s.AssistantProfile(ctx, user.ID)
	if err != nil || !profile.CareContext {
		return nil, err
	}
	lines := []string{"It is now " + s.now().In(user.Zone()).Format("3:04 PM on Monday 2 January 2006") + " for the user."}
	sections := []func(context.Context, *User) (notify.Message, error){s.TodayInWords, s.drivesInWords}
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

// drivesInWords leaves out places: the provider needs no one's whereabouts to say when to leave.
func (s *Store) drivesInWords(ctx context.Context, user *User) (notify.Message, error) {
	drives, err := s.ComingDrives(ctx, user)
	m := notify.Message{Title: "You have no drives in the next 7 days."}
	for _, e := range drives {
		m.Title = "Your drives in the next 7 days"
		m.Items = append(m.Items, notify.Item{Text: strings.TrimSpace(e.When(user.Zone()) + ": " + e.Calendar.Child.Name + " to " + e.Title + ". " + leaveAdvice(e))})
	}
	return m, err
}
