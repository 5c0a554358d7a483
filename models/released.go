package models

import (
	"context"
	"errors"
	"time"

	"tend/internal/civil"
	"tend/internal/dosing"
	"tend/internal/input"
	"tend/models/accounts"
	"tend/models/assistant"
	"tend/models/calendars"
	"tend/models/cases"
	"tend/models/db"
	"tend/models/meds"
	"tend/models/messages"
)

// This file keeps the names of release 2026-12, when this package held every domain.
// Tend does not use them. New code takes a domain's own store from Store.Domains.

type (
	APIToken       = accounts.APIToken
	Driving        = accounts.Driving
	PasswordChange = accounts.PasswordChange
	ProfileInput   = accounts.ProfileInput
	Removal        = accounts.Removal
	RemovalState   = accounts.RemovalState
	Role           = accounts.Role
	Sender         = accounts.Sender
	Tier           = accounts.Tier
	User           = accounts.User
	UserInput      = accounts.UserInput

	AssistantProfile = assistant.AssistantProfile
	ChatInput        = assistant.ChatInput
	ExtractionState  = assistant.ExtractionState
	FactInput        = assistant.FactInput
	FactsInput       = assistant.FactsInput
	Memory           = assistant.Memory
	MemorySource     = assistant.MemorySource
	Metrics          = assistant.Metrics
	MetricsInput     = assistant.MetricsInput
	ModelCall        = assistant.ModelCall
	ModelPrice       = assistant.ModelPrice
	PriceInput       = assistant.PriceInput
	Purpose          = assistant.Purpose
	Rates            = assistant.Rates
	Recalled         = assistant.Recalled
	Recollection     = assistant.Recollection
	SearchInput      = assistant.SearchInput
	Turn             = assistant.Turn
	UsageFigures     = assistant.UsageFigures
	UserUsage        = assistant.UserUsage

	AddressInput     = calendars.AddressInput
	Assignment       = calendars.Assignment
	AssignmentState  = calendars.AssignmentState
	Broadcast        = calendars.Broadcast
	BufferInput      = calendars.BufferInput
	Calendar         = calendars.Calendar
	CalendarCounts   = calendars.CalendarCounts
	CalendarInput    = calendars.CalendarInput
	CalendarState    = calendars.CalendarState
	Child            = calendars.Child
	ChildInput       = calendars.ChildInput
	Conflict         = calendars.Conflict
	Entry            = calendars.Entry
	Estimate         = calendars.Estimate
	Event            = calendars.Event
	EventFacts       = calendars.EventFacts
	EventFilter      = calendars.EventFilter
	Fetched          = calendars.Fetched
	GoogleAccount    = calendars.GoogleAccount
	GoogleIdentity   = calendars.GoogleIdentity
	GoogleWork       = calendars.GoogleWork
	GoogleWrite      = calendars.GoogleWrite
	Handover         = calendars.Handover
	Invitation       = calendars.Invitation
	InvitationState  = calendars.InvitationState
	InvitationStatus = calendars.InvitationStatus
	InviteInput      = calendars.InviteInput
	Invitee          = calendars.Invitee
	Listener         = calendars.Listener
	Member           = calendars.Member
	Person           = calendars.Person
	Photo            = calendars.Photo
	Registration     = calendars.Registration
	RetentionInput   = calendars.RetentionInput
	SignIn           = calendars.SignIn
	SignInInput      = calendars.SignInInput
	StoredBroadcast  = calendars.StoredBroadcast
	Sync             = calendars.Sync
	SyncStatus       = calendars.SyncStatus
	Trip             = calendars.Trip

	Actor       = cases.Actor
	Alert       = cases.Alert
	AlertFilter = cases.AlertFilter
	Case        = cases.Case
	CaseEvent   = cases.CaseEvent
	CaseInput   = cases.CaseInput
	CaseState   = cases.CaseState
	CaseTimer   = cases.CaseTimer
	CodedCase   = cases.CodedCase
	Reason      = cases.Reason
	Receipt     = cases.Receipt
	Synced      = cases.Synced

	Change = db.Change
	Topic  = db.Topic

	Clearable    = input.Clearable
	Confirmation = input.Confirmation
	Numeral      = input.Numeral
	Page         = input.Page

	AnswerInput     = meds.AnswerInput
	Answered        = meds.Answered
	CareStatus      = meds.CareStatus
	Caregiver       = meds.Caregiver
	Dose            = meds.Dose
	DueDose         = meds.DueDose
	ExtraDoseInput  = meds.ExtraDoseInput
	Hold            = meds.Hold
	HoldInput       = meds.HoldInput
	LogEntry        = meds.LogEntry
	LogEvent        = meds.LogEvent
	Medication      = meds.Medication
	MedicationInput = meds.MedicationInput
	Origin          = meds.Origin
	Pattern         = meds.Pattern
	PatternInput    = meds.PatternInput
	PatternOf       = meds.PatternOf
	Plan            = meds.Plan
	RefillInput     = meds.RefillInput
	Reminder        = meds.Reminder
	ReminderInput   = meds.ReminderInput
	Report          = meds.Report
	SlackAnswer     = meds.SlackAnswer

	Attempt          = messages.Attempt
	AttemptResult    = messages.AttemptResult
	Channel          = messages.Channel
	Delivery         = messages.Delivery
	DeliveryProgress = messages.DeliveryProgress
	DeliveryState    = messages.DeliveryState
	Escalation       = messages.Escalation
	EscalationState  = messages.EscalationState
	Kind             = messages.Kind
	TroubledDelivery = messages.TroubledDelivery
)

const (
	RoleAdmin      = accounts.RoleAdmin
	RoleMidwife    = accounts.RoleMidwife
	RoleUser       = accounts.RoleUser
	SenderExternal = accounts.SenderExternal
	SenderTend     = accounts.SenderTend
	TierPremium    = accounts.TierPremium
	TierStandard   = accounts.TierStandard
	TopicRemoval   = accounts.TopicRemoval

	PurposeChat       = assistant.PurposeChat
	PurposeEmbedding  = assistant.PurposeEmbedding
	PurposeExtraction = assistant.PurposeExtraction
	SourceChat        = assistant.SourceChat
	SourceExtraction  = assistant.SourceExtraction
	SourceUpsert      = assistant.SourceUpsert
	TopicEmbedding    = assistant.TopicEmbedding
	TopicExtraction   = assistant.TopicExtraction

	ActionDrive         = calendars.ActionDrive
	BroadcastSubject    = calendars.BroadcastSubject
	InvitationAccepted  = calendars.InvitationAccepted
	InvitationCancelled = calendars.InvitationCancelled
	InvitationDeclined  = calendars.InvitationDeclined
	InvitationExpired   = calendars.InvitationExpired
	InvitationPending   = calendars.InvitationPending
	KindDriveAssigned   = calendars.KindDriveAssigned
	KindDriveChanged    = calendars.KindDriveChanged
	KindDriverWanted    = calendars.KindDriverWanted
	KindDrivesEnded     = calendars.KindDrivesEnded
	KindEventCancelled  = calendars.KindEventCancelled
	KindEventMoved      = calendars.KindEventMoved
	KindFeedFailing     = calendars.KindFeedFailing
	KindGoogleLost      = calendars.KindGoogleLost
	KindInvitation      = calendars.KindInvitation
	KindLeaveChanged    = calendars.KindLeaveChanged
	KindLeaveNow        = calendars.KindLeaveNow
	NoMailWarning       = calendars.NoMailWarning
	SyncFailed          = calendars.SyncFailed
	SyncPending         = calendars.SyncPending
	SyncSucceeded       = calendars.SyncSucceeded
	TopicCalendar       = calendars.TopicCalendar
	TopicEvent          = calendars.TopicEvent
	TopicGoogle         = calendars.TopicGoogle
	TopicInvitation     = calendars.TopicInvitation

	KindAlert           = cases.KindAlert
	ReasonClosed        = cases.ReasonClosed
	ReasonEventID       = cases.ReasonEventID
	ReasonForbiddenType = cases.ReasonForbiddenType
	ReasonPayload       = cases.ReasonPayload
	ReasonScope         = cases.ReasonScope
	ReasonUnknownType   = cases.ReasonUnknownType
	TimerCode           = cases.TimerCode
	TimerGap            = cases.TimerGap
	TimerIdle           = cases.TimerIdle
	TopicCase           = cases.TopicCase

	TopicHousekeeping = db.TopicHousekeeping

	ActionAckMiss    = meds.ActionAckMiss
	CareAccepted     = meds.CareAccepted
	CareActive       = meds.CareActive
	CareInvited      = meds.CareInvited
	KindCaregiver    = meds.KindCaregiver
	KindDoseFollowUp = meds.KindDoseFollowUp
	KindDoseMissed   = meds.KindDoseMissed
	KindDoseReminder = meds.KindDoseReminder
	KindDoseUpdate   = meds.KindDoseUpdate
	KindNotReminded  = meds.KindNotReminded
	KindRefill       = meds.KindRefill
	KindSummary      = meds.KindSummary
	LogAck           = meds.LogAck
	LogFire          = meds.LogFire
	LogFollowUp      = meds.LogFollowUp
	LogLink          = meds.LogLink
	LogMissed        = meds.LogMissed
	LogSkip          = meds.LogSkip
	LogSnooze        = meds.LogSnooze
	LogUndo          = meds.LogUndo
	OriginExtra      = meds.OriginExtra
	OriginPlanned    = meds.OriginPlanned
	OriginReported   = meds.OriginReported
	OriginUnlinked   = meds.OriginUnlinked
	TopicDose        = meds.TopicDose
	TopicMedication  = meds.TopicMedication
	TopicSummary     = meds.TopicSummary

	AttemptTimeout  = messages.AttemptTimeout
	ChannelInbox    = messages.ChannelInbox
	ChannelMail     = messages.ChannelMail
	ChannelPush     = messages.ChannelPush
	ChannelSlack    = messages.ChannelSlack
	DeliveryDropped = messages.DeliveryDropped
	DeliveryPending = messages.DeliveryPending
	DeliverySent    = messages.DeliverySent
	KindSlackReply  = messages.KindSlackReply
	TopicAlert      = messages.TopicAlert
	TopicDelivery   = messages.TopicDelivery
)

func Lines(doses []*Dose, zone *time.Location) []dosing.Line { return meds.Lines(doses, zone) }

func ParseID(s string) (int64, error) { return input.ParseID(s) }

// released gives Store every domain's methods. Those below have changed since, or are in more than one domain.
type released struct {
	*db.Database
	*accountsStore
	*messagesStore
	*medsStore
	*casesStore
	*calendarsStore
	*assistantStore
}

type (
	accountsStore  = accounts.Store
	messagesStore  = messages.Store
	medsStore      = meds.Store
	casesStore     = cases.Store
	calendarsStore = calendars.Store
	assistantStore = assistant.Store
)

func releasedOf(d Domains) released {
	return released{d.DB, d.Accounts, d.Messages, d.Meds, d.Cases, d.Calendars, d.Assistant}
}

func (s *Store) Today(u *User) civil.Date { return s.Domains.Accounts.Today(u) }

func (s *Store) Watch(subject string) (news <-chan struct{}, stop func()) {
	return s.Domains.DB.Watch(subject)
}

func (s *Store) CopyTo(ctx context.Context, to *Store) error {
	return s.Domains.DB.CopyTo(ctx, to.Domains.DB)
}

func (s *Store) DueChanges(ctx context.Context, urgent bool, limit int) ([]*Change, error) {
	return s.Domains.DB.DueChanges(ctx, nil, urgent, limit)
}

func (s *Store) DueDoses(ctx context.Context, limit int) ([]DueDose, error) {
	return s.Domains.Meds.DueDoses(ctx, nil, limit)
}

func (s *Store) OverdueAlerts(ctx context.Context, by time.Duration, limit int) ([]string, error) {
	return s.Domains.Messages.OverdueAlerts(ctx, nil, by, limit)
}

func (s *Store) AdvanceDoses(ctx context.Context, userIDs []string, channels []Channel) ([]*Attempt, error) {
	return asWhole(s.Domains.Meds.TakeDoseSteps(ctx, meds.DoseBatch{UserIDs: userIDs}, channels))
}

func (s *Store) StartOverdueAttempts(ctx context.Context, urgent bool, by time.Duration, limit int, channels []Channel) ([]*Attempt, error) {
	return asWhole(s.Domains.Messages.StartOverdue(ctx, messages.OverdueMessages{Urgent: urgent, By: by, Limit: limit}, channels))
}

func asWhole(started messages.Started, err error) ([]*Attempt, error) {
	for _, failure := range started.Failed {
		err = errors.Join(err, failure)
	}
	return started.Attempts, err
}

type Backlog struct{ Outbox, Doses, Alerts, Deliveries time.Duration }

func (s *Store) Backlog(ctx context.Context) (Backlog, error) {
	list, err := s.Domains.DB.OverdueWork(ctx)
	age := map[string]time.Duration{}
	for _, o := range list {
		age[o.Work] = o.Age
	}
	return Backlog{age["outbox"], age["doses"], age["alerts"], age["deliveries"]}, err
}

func (s *Store) AdvanceCase(ctx context.Context, id string) (CaseState, error) {
	report, err := s.Domains.Cases.TakeDueSteps(ctx, id)
	return report.CaseState, err
}

func (s *Store) StartSync(ctx context.Context, id string) (*Sync, CalendarState, error) {
	sync, report, err := s.Domains.Calendars.BeginSync(ctx, id)
	if sync == nil && err == nil && report.DriversWanted {
		report, err = s.Domains.Calendars.AskForDrivers(ctx, id)
	}
	return sync, report.CalendarState, err
}

func (s *Store) FinishSync(ctx context.Context, sync *Sync, fetched Fetched) (CalendarState, error) {
	report, err := s.Domains.Calendars.EndSync(ctx, sync, fetched)
	if err == nil && report.DriversWanted {
		report, err = s.Domains.Calendars.AskForDrivers(ctx, sync.Calendar.ID)
	}
	return report.CalendarState, err
}

func (s *Store) AdvanceAssignment(ctx context.Context, id string, estimate *Estimate, traffic bool) (AssignmentState, error) {
	store := s.Domains.Calendars
	report, err := store.ReportAssignment(ctx, id, traffic)
	if estimate != nil && err == nil {
		report, err = store.SaveEstimate(ctx, id, *estimate, traffic)
	} else if report.Due.Timing {
		return AssignmentState{Driven: true, NextAt: report.NextAt}, err
	}
	for _, step := range []func(context.Context, string, bool) (calendars.AssignmentReport, error){store.TellNewDriver, store.TellToLeave, store.UpdateGoogle} {
		if err == nil {
			report, err = step(ctx, id, traffic)
		}
	}
	return report.AssignmentState, err
}
