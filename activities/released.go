package activities

import (
	"context"
	"log/slog"
	"time"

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

func (a *Activities) AttemptDelivery(ctx context.Context, id int64) (messages.DeliveryProgress, error) {
	return SetOf(a).Messages.AttemptDelivery(ctx, id)
}

func (a *Activities) AdvanceEscalation(ctx context.Context, id string) (messages.EscalationState, error) {
	return SetOf(a).Messages.AdvanceEscalation(ctx, id)
}

func (a *Activities) PlanDoses(ctx context.Context, medicationID int64) (meds.Plan, error) {
	return SetOf(a).Meds.PlanDoses(ctx, medicationID)
}

func (a *Activities) LoadDose(ctx context.Context, id int64) (DoseState, error) {
	return SetOf(a).Meds.LoadDose(ctx, id)
}

func (a *Activities) AdvanceDose(ctx context.Context, id int64, at time.Time) (DoseState, error) {
	return SetOf(a).Meds.AdvanceDose(ctx, id, at)
}

func (a *Activities) SendSummary(ctx context.Context, userID string) (time.Time, error) {
	return SetOf(a).Meds.SendSummary(ctx, userID)
}

func (a *Activities) AdvanceCase(ctx context.Context, id string) (cases.CaseState, error) {
	return SetOf(a).Cases.AdvanceCase(ctx, id)
}

func (a *Activities) SyncCalendar(ctx context.Context, id string) (calendars.CalendarState, error) {
	return SetOf(a).Calendars.SyncCalendar(ctx, id)
}

func (a *Activities) AdvanceInvitation(ctx context.Context, id string) (calendars.InvitationState, error) {
	return SetOf(a).Calendars.AdvanceInvitation(ctx, id)
}

func (a *Activities) AdvanceAssignment(ctx context.Context, eventID string) (calendars.AssignmentState, error) {
	return SetOf(a).Calendars.AdvanceAssignment(ctx, eventID)
}

func (a *Activities) CopyToGoogle(ctx context.Context, userID string) (GoogleState, error) {
	return SetOf(a).Calendars.CopyToGoogle(ctx, userID)
}

func (a *Activities) ExtractFacts(ctx context.Context, turnID int64) (assistant.ExtractionState, error) {
	return SetOf(a).Assistant.ExtractFacts(ctx, turnID)
}

func (a *Activities) EmbedMemories(ctx context.Context, userID string) (time.Time, error) {
	return SetOf(a).Assistant.EmbedMemories(ctx, userID)
}

func (a *Activities) Housekeep(ctx context.Context, subject string) (well bool, err error) {
	return SetOf(a).Housekeeping.Housekeep(ctx, subject)
}

func (a *Activities) AdvanceRemoval(ctx context.Context, id string) (accounts.RemovalState, error) {
	return SetOf(a).Housekeeping.AdvanceRemoval(ctx, id)
}
