package assistant

import (
	"context"
	"log/slog"

	"tend/api/rest"
	"tend/internal/outside/llm"
	"tend/models"
	"tend/models/accounts"
	"tend/models/assistant"
)

// This file keeps the names of release 2026-12. Tend does not use them.

// Mount is AddRoutes.
func Mount(routes rest.Routes, a *Assistant) {
	AddRoutes(routes, a.service())
}

// Assistant is Service.
type Assistant struct {
	Store    *models.Store
	Provider *llm.Provider
	Log      *slog.Logger
	Stopping <-chan struct{}
}

func (a *Assistant) service() *Service {
	return &Service{Store: a.Store.Domains.Assistant, Provider: a.Provider, Log: a.Log, Stopping: a.Stopping}
}

func (a *Assistant) Chat(ctx context.Context, user *accounts.User, in assistant.ChatInput, listener Listener) (Answer, error) {
	return a.service().Chat(ctx, user, in, listener)
}

func (a *Assistant) Search(ctx context.Context, user *accounts.User, in assistant.SearchInput) (assistant.Recollection, error) {
	return a.service().Search(ctx, user, in)
}
