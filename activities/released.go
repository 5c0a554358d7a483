package activities

import (
	"context"
	"log/slog"
	"time"

	"tend/internal/dosing"
	"tend/internal/ics"
	"tend/internal/outside/feed"
	"tend/internal/outside/google"
	"tend/internal/outside/llm"
	"tend/internal/outside/mail"
	"tend/internal/outside/maps"
	"tend/internal/outside/ntfy"
	"tend/internal/outside/slack"
	"tend/models"
	"tend/models/accounts"
	"tend/models/assistant"
	"tend/models/calendars"
	"tend/models/cases"
	"tend/models/meds"
	"tend/models/messages"
)

// This file keeps the names of release 2026-12. Tend does not use them.

// Activities has every activity of a Set as a method of its own.
type Activities struct {
	Store        *models.Store
	Log          *slog.Logger
	Slack        *slack.Client
	Mail         *mail.Sender
	Push         *ntfy.Server
	Family       *Family
	LLM          *llm.Provider
	PublicURL    string
	HeartbeatURL string
	Hold         func(context.Context, time.Time) bool

	gate slackGate
}

// SetOf returns the Set that does the work of a.
func SetOf(a *Activities) *Set {
	set := New(Config{
		Stores: a.Store.Domains, Log: a.Log, Slack: a.Slack, Mail: a.Mail, Push: a.Push, LLM: a.LLM,
		Calendars: ServicesOf(a.Family), PublicURL: a.PublicURL, HeartbeatURL: a.HeartbeatURL, Hold: a.Hold,
	})
	set.Messages.gate = &a.gate
	return set
}

// Pacer is Set.Pace.
type Pacer struct{ *Activities }

func (p *Pacer) Run(ctx context.Context) { SetOf(p.Activities).Pace(ctx) }

// Family is CalendarServices.
type Family struct {
	Store    *models.Store
	Log      *slog.Logger
	Feeds    *feed.Fetcher
	Router   maps.Router
	Geocoder maps.Geocoder
	Google   *google.Client
}

// ServicesOf returns the CalendarServices that do the work of f, which may be nil.
func ServicesOf(f *Family) *CalendarServices {
	if f == nil || f.Store == nil {
		return nil
	}
	stores := f.Store.Domains
	return &CalendarServices{Store: stores.Calendars, Now: stores.DB.Clock, Log: f.Log, Feeds: f.Feeds, Router: f.Router, Geocoder: f.Geocoder, Google: f.Google}
}

func (f *Family) TryFeed(ctx context.Context, user *accounts.User, typed string) (*ics.Feed, error) {
	return ServicesOf(f).TryFeed(ctx, user, typed)
}

func (f *Family) AddCalendar(ctx context.Context, user *accounts.User, in calendars.CalendarInput) (_ *calendars.Calendar, err error) {
	return ServicesOf(f).AddCalendar(ctx, user, in)
}

func (f *Family) SetAddress(ctx context.Context, user *accounts.User, in calendars.AddressInput) (*accounts.User, error) {
	return ServicesOf(f).SetAddress(ctx, user, in)
}

func (f *Family) BeginGoogleSignIn(ctx context.Context, redirectURL string, in calendars.SignInInput) (authURL, state string, err error) {
	return ServicesOf(f).BeginGoogleSignIn(ctx, redirectURL, in)
}

func (f *Family) FinishGoogleSignIn(ctx context.Context, redirectURL, code, state string) (user *accounts.User, isNew bool, err error) {
	return ServicesOf(f).FinishGoogleSignIn(ctx, redirectURL, code, state)
}

func (f *Family) Assign(ctx context.Context, actor *accounts.User, eventID, driverID string, onlyIfFree bool) (*calendars.Event, error) {
	return ServicesOf(f).Assign(ctx, actor, eventID, driverID, onlyIfFree)
}

func (f *Family) Conflicts(ctx context.Context, asker *accounts.User, e *calendars.Event, driverID string) ([]calendars.Conflict, error) {
	return ServicesOf(f).Conflicts(ctx, asker, e, driverID)
}

// These did in one activity what is now several.

func (a *Activities) LoadDose(ctx context.Context, id int64) (DoseState, error) {
	report, err := a.ReadDose(ctx, id)
	return report.DoseState, err
}

func (a *Activities) AdvanceDose(ctx context.Context, id int64, at time.Time) (DoseState, error) {
	report, err := a.ReadDose(ctx, id)
	if overtaken := report.Step == dosing.Miss && !report.At.After(a.Store.Now()); err == nil && report.Step != dosing.NoStep && (overtaken || report.At.Equal(at)) {
		report, err = SetOf(a).Meds.takeStep(ctx, id, report.At, report.Step)
	}
	return report.DoseState, err
}

func (a *Activities) AdvanceCase(ctx context.Context, id string) (cases.CaseState, error) {
	return a.Store.AdvanceCase(ctx, id)
}

func (a *Activities) AdvanceEscalation(ctx context.Context, id string) (messages.EscalationState, error) {
	sender := SetOf(a).Messages
	attempts, state, err := sender.store.AdvanceEscalation(ctx, id, sender.channels())
	if err == nil {
		_, err = sender.attempt(ctx, attempts...)
	}
	return state, err
}

func (a *Activities) SyncCalendar(ctx context.Context, id string) (calendars.CalendarState, error) {
	result, err := a.FetchFeed(ctx, id)
	if result.Downloaded > 0 && err == nil {
		result, err = a.ApplyChanges(ctx, id)
	}
	if err == nil || IsFeedFailure(err) {
		result, err = a.AskForDrivers(ctx, id)
	}
	return result.CalendarState, err
}

func (a *Activities) AdvanceAssignment(ctx context.Context, eventID string) (calendars.AssignmentState, error) {
	services := ServicesOf(a.Family)
	e, err := a.Store.EventToEstimate(ctx, eventID, services.knowsTraffic())
	if err != nil {
		return calendars.AssignmentState{}, err
	}
	var estimate *calendars.Estimate
	if e != nil {
		estimate = new(services.estimate(ctx, e, e.Driver, MapTimeLimit))
	}
	return a.Store.AdvanceAssignment(ctx, eventID, estimate, services.knowsTraffic())
}

// These are all of a Set's, so that a worker that registers an Activities can run every workflow.

func (a *Activities) ReadEvent(ctx context.Context, id string) (calendars.AssignmentReport, error) {
	return SetOf(a).Calendars.ReadEvent(ctx, id)
}

func (a *Activities) TimeTrip(ctx context.Context, id string) (calendars.AssignmentReport, error) {
	return SetOf(a).Calendars.TimeTrip(ctx, id)
}

func (a *Activities) TellNewDriver(ctx context.Context, id string) (calendars.AssignmentReport, error) {
	return SetOf(a).Calendars.TellNewDriver(ctx, id)
}

func (a *Activities) SendLeaveNow(ctx context.Context, id string) (calendars.AssignmentReport, error) {
	return SetOf(a).Calendars.SendLeaveNow(ctx, id)
}

func (a *Activities) TellOldDriver(ctx context.Context, id string, messageIDs []int64) (calendars.AssignmentReport, error) {
	return SetOf(a).Calendars.TellOldDriver(ctx, id, messageIDs)
}

func (a *Activities) UpdateGoogle(ctx context.Context, id string) (calendars.AssignmentReport, error) {
	return SetOf(a).Calendars.UpdateGoogle(ctx, id)
}

func (a *Activities) ExtractFacts(ctx context.Context, turnID int64) (assistant.ExtractionState, error) {
	return SetOf(a).Assistant.ExtractFacts(ctx, turnID)
}

func (a *Activities) EmbedMemories(ctx context.Context, userID string) (time.Time, error) {
	return SetOf(a).Assistant.EmbedMemories(ctx, userID)
}

func (a *Activities) ReadCalendar(ctx context.Context, id string) (SyncResult, error) {
	return SetOf(a).Calendars.ReadCalendar(ctx, id)
}

func (a *Activities) FetchFeed(ctx context.Context, id string) (SyncResult, error) {
	return SetOf(a).Calendars.FetchFeed(ctx, id)
}

func (a *Activities) ApplyChanges(ctx context.Context, id string) (SyncResult, error) {
	return SetOf(a).Calendars.ApplyChanges(ctx, id)
}

func (a *Activities) AskForDrivers(ctx context.Context, id string) (SyncResult, error) {
	return SetOf(a).Calendars.AskForDrivers(ctx, id)
}

func (a *Activities) AdvanceInvitation(ctx context.Context, id string) (calendars.InvitationState, error) {
	return SetOf(a).Calendars.AdvanceInvitation(ctx, id)
}

func (a *Activities) CopyToGoogle(ctx context.Context, userID string) (GoogleState, error) {
	return SetOf(a).Calendars.CopyToGoogle(ctx, userID)
}

func (a *Activities) ReadCase(ctx context.Context, id string) (cases.CaseReport, error) {
	return SetOf(a).Cases.ReadCase(ctx, id)
}

func (a *Activities) ExpireJoinCode(ctx context.Context, id string) (cases.CaseReport, error) {
	return SetOf(a).Cases.ExpireJoinCode(ctx, id)
}

func (a *Activities) CheckForSilence(ctx context.Context, id string) (cases.CaseReport, error) {
	return SetOf(a).Cases.CheckForSilence(ctx, id)
}

func (a *Activities) CloseIfAbandoned(ctx context.Context, id string) (cases.CaseReport, error) {
	return SetOf(a).Cases.CloseIfAbandoned(ctx, id)
}

func (a *Activities) ReadDose(ctx context.Context, id int64) (DoseReport, error) {
	return SetOf(a).Meds.ReadDose(ctx, id)
}

func (a *Activities) SendReminder(ctx context.Context, id int64, at time.Time) (DoseReport, error) {
	return SetOf(a).Meds.SendReminder(ctx, id, at)
}

func (a *Activities) SendFollowUp(ctx context.Context, id int64, at time.Time) (DoseReport, error) {
	return SetOf(a).Meds.SendFollowUp(ctx, id, at)
}

func (a *Activities) RecordMiss(ctx context.Context, id int64, at time.Time) (DoseReport, error) {
	return SetOf(a).Meds.RecordMiss(ctx, id, at)
}

func (a *Activities) ReadEscalation(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return SetOf(a).Messages.ReadEscalation(ctx, id, known)
}

func (a *Activities) PageMidwife(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return SetOf(a).Messages.PageMidwife(ctx, id, known)
}

func (a *Activities) PageBackup(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return SetOf(a).Messages.PageBackup(ctx, id, known)
}

func (a *Activities) PagePractice(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return SetOf(a).Messages.PagePractice(ctx, id, known)
}

func (a *Activities) PageCaregiver(ctx context.Context, id string, known int) (messages.EscalationReport, error) {
	return SetOf(a).Messages.PageCaregiver(ctx, id, known)
}

func (a *Activities) Housekeep(ctx context.Context, subject string) (well bool, err error) {
	return SetOf(a).Housekeeping.Housekeep(ctx, subject)
}

func (a *Activities) AdvanceRemoval(ctx context.Context, id string) (accounts.RemovalState, error) {
	return SetOf(a).Housekeeping.AdvanceRemoval(ctx, id)
}

func (a *Activities) PlanDoses(ctx context.Context, medicationID int64) (meds.Plan, error) {
	return SetOf(a).Meds.PlanDoses(ctx, medicationID)
}

func (a *Activities) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	return SetOf(a).Meds.SendSummary(ctx, userID)
}

func (a *Activities) AttemptDelivery(ctx context.Context, id int64) (messages.DeliveryProgress, error) {
	return SetOf(a).Messages.AttemptDelivery(ctx, id)
}
