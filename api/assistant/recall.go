package assistant

import (
	"context"
	"slices"
	"time"

	"tend/internal/fault"
	"tend/internal/prompt"
	"tend/internal/recall"
	"tend/models/accounts"
	"tend/models/assistant"
)

const (
	// recallLimit is how long a chat waits for memory.
	recallLimit = 700 * time.Millisecond
	// These are how long the provider gets to embed a query, before its words alone are used.
	chatEmbedLimit   = 450 * time.Millisecond
	searchEmbedLimit = 2 * time.Second

	// A chat is told its best matches, and then some facts that a question such
	// as "what should I cook?" needs but shares no word with.
	matchesTold     = 30
	latestFactsTold = 10
)

// Search ranks a person's memories for a query. With none, it gives the newest.
func (s *Service) Search(ctx context.Context, user *accounts.User, in assistant.SearchInput) (assistant.Recollection, error) {
	query, limit, err := in.Check()
	if err != nil {
		return assistant.Recollection{}, err
	}
	if query == "" {
		return s.Store.NewestMemories(ctx, user.ID, limit)
	}
	return s.Store.SearchMemory(ctx, user.ID, query, s.meaningOf(ctx, user, query, searchEmbedLimit), limit)
}

// meaningOf returns nil if a text can't be embedded in time, or at all.
func (s *Service) meaningOf(ctx context.Context, user *accounts.User, text string, limit time.Duration) recall.Vector {
	if s.Provider == nil || s.Store.Offered().Embedding == "" {
		return nil
	}
	var vectors []recall.Vector
	var failure error
	in := prompt.ToEmbed(s.Store.Offered().Embedder(), text)
	err := s.Store.Meter(ctx, user.ID, assistant.PurposeEmbedding, in.Model, in.Tokens, func() (usage prompt.Usage) {
		waiting, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		vectors, usage, failure = s.Provider.Embed(waiting, in)
		return usage
	})
	if err == nil {
		err = failure
	}
	if err != nil {
		s.goWithout(ctx, "embeddings", err)
		return nil
	}
	return vectors[0]
}

// contextFor gathers what the model may be told. The chat goes on without any part that fails.
func (s *Service) contextFor(ctx context.Context, user *accounts.User, turn *assistant.Turn) prompt.Context {
	var c prompt.Context
	var err error
	if c.Care, err = s.Store.CareContext(ctx, user); err != nil {
		s.goWithout(ctx, "care context", err)
	}
	if c.Turns, err = s.Store.Conversation(ctx, user.ID, turn.SessionID); err != nil {
		s.goWithout(ctx, "earlier turns", err)
	}
	if turn.Remember {
		if c.Memories, err = s.memoriesFor(ctx, user, turn.Message); err != nil {
			s.goWithout(ctx, "memory", err)
		}
	}
	return c
}

func (s *Service) goWithout(ctx context.Context, part string, err error) {
	if ctx.Err() == nil && !fault.Is(err, fault.RateLimited) {
		s.Log.Warn("the assistant went on without "+part, "error", err)
	}
}

func (s *Service) memoriesFor(ctx context.Context, user *accounts.User, message string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, recallLimit)
	defer cancel()
	found, err := s.Store.SearchMemory(ctx, user.ID, message, s.meaningOf(ctx, user, message, chatEmbedLimit), matchesTold)
	if err != nil {
		return nil, err
	}
	latest, err := s.Store.LatestFactsAbout(ctx, user.ID, latestFactsTold)
	var lines []string
	for _, m := range found.Results {
		if m.Kind == recall.Message {
			lines = append(lines, "On "+m.StatedAt.In(user.Zone()).Format(time.DateOnly)+" the user wrote: "+m.Content)
		} else {
			lines = append(lines, m.Content)
		}
	}
	for _, fact := range latest {
		if !slices.Contains(lines, fact.Content) {
			lines = append(lines, fact.Content)
		}
	}
	return lines, err
}
