package calendars

import (
	"cmp"
	"context"
	"strings"
	"time"

	"gorm.io/gorm"

	"tend/internal/fault"
	"tend/models/accounts"
	"tend/models/db"
)

// Member is a user's place in a calendar.
type Member struct {
	CalendarID, UserID string
	JoinedAt           time.Time

	User *accounts.User
}

func memberIDs(q *gorm.DB, calendarID string) *gorm.DB {
	return q.Table("members").Select("user_id").Where("calendar_id = ?", calendarID)
}

func membersOf(q *gorm.DB, calendarID string) ([]*Member, error) {
	return db.All[Member](q.Preload("User").Where("calendar_id = ?", calendarID).Order("joined_at, user_id"))
}

// Members lists a calendar's members and its pending invitations.
func (s *Store) Members(ctx context.Context, calendar *Calendar) ([]*Member, []*Invitation, error) {
	members, err := membersOf(s.db.Read(ctx), calendar.ID)
	if err != nil {
		return nil, nil, err
	}
	pending, err := db.All[Invitation](pendingInvitations(s.db.Read(ctx), s.db.Now()).Preload("Inviter").Where("calendar_id = ?", calendar.ID).Order("created_at, email"))
	return members, pending, err
}

// RemoveMember is any member removing another, or themselves. The owner can't be removed.
func (s *Store) RemoveMember(ctx context.Context, userID, calendarID, memberID string) error {
	memberID = strings.ToLower(memberID)
	_, err := s.changeCalendar(ctx, userID, calendarID, func(t *tx, calendar *Calendar) error {
		if calendar.OwnedBy(memberID) {
			return fault.New(fault.Forbidden, "The owner can't leave or be removed, only delete the calendar.")
		}
		if err := mustBeMember(t.DB, calendar.ID, memberID, fault.Missing("Member", memberID)); err != nil {
			return err
		}
		return t.removeMember(calendar, memberID, userID)
	})
	return err
}

// removeMember ends their access, their driving and the invitations they made, at once. The rest is for the Removal workflow.
func (t *tx) removeMember(calendar *Calendar, memberID, actorID string) error {
	driven, err := db.All[Event](t.DB.Where("calendar_id = ? AND driver_id = ?", calendar.ID, memberID))
	if err != nil {
		return err
	}
	for _, e := range driven {
		err = cmp.Or(err, t.setDriver(e, nil, actorID, false))
	}
	t.broadcast(Broadcast{Type: "member_removed", CalendarID: calendar.ID, UserID: memberID})
	return cmp.Or(err,
		t.tellOfLostDrives(calendar, driven, actorID, "You have been removed from the calendar "+calendar.Name),
		t.DB.Where("calendar_id = ? AND user_id = ?", calendar.ID, memberID).Delete(&Member{}).Error,
		t.endInvitations(t.DB.Where("calendar_id = ? AND inviter_id = ?", calendar.ID, memberID), InvitationCancelled),
		t.refreshAgendas(memberIDs(t.DB, calendar.ID)),
		t.StartRemoval(calendar.ID, memberID))
}
