package activities

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"tend/internal/fault"
	"tend/internal/outside/llm"
	"tend/internal/prompt"
	"tend/internal/recall"
	"tend/models/assistant"
)

// maxUnreadable is the attempt at which an unreadable answer ends an extraction. Each is paid for.
const maxUnreadable = 3

var errNoProvider = errors.New("this worker has no TEND_LLM_URL, or no TEND_LLM_EMBEDDING_MODEL")

// Assistant has the activities of the assistant's memory.
type Assistant struct {
	store    *assistant.Store
	provider *llm.Provider
	log      *slog.Logger
}

// ExtractFacts makes one try at drawing the facts from a turn, if one is due.
func (a *Assistant) ExtractFacts(ctx context.Context, turnID int64) (assistant.ExtractionState, error) {
	turn, state, err := a.store.StartExtraction(ctx, turnID)
	if turn == nil || err != nil {
		return state, err
	}
	var reply llm.Reply
	failure := errNoProvider
	if a.provider != nil {
		asked := prompt.Extraction(a.store.Offered().Chat(turn.Model), turn.Message)
		err = a.store.Meter(ctx, turn.UserID, assistant.PurposeExtraction, asked.Model, asked.Tokens, func() prompt.Usage {
			reply, failure = a.provider.Complete(ctx, asked)
			return reply.Usage
		})
	}
	if mayNotCall(err) {
		return a.store.FinishExtraction(ctx, turn, nil, false)
	}
	if err != nil {
		return state, err
	}
	var findings []prompt.Finding
	if failure == nil {
		findings, failure = prompt.ReadFindings(reply.Text)
	}
	if failure != nil {
		a.log.Warn("no facts were drawn from a turn", "turn", turn.ID, "attempt", turn.Attempts+1, "reason", failure)
	}
	hopeless := errors.Is(failure, prompt.ErrUnreadable) && turn.Attempts+1 >= maxUnreadable
	return a.store.FinishExtraction(ctx, turn, findings, failure != nil && !hopeless)
}

// EmbedMemories embeds one batch of a person's memories, if one is due, and returns when to come back.
func (a *Assistant) EmbedMemories(ctx context.Context, userID string) (time.Time, error) {
	batch, next, err := a.store.DueEmbedding(ctx, userID)
	if len(batch) == 0 || err != nil {
		return next, err
	}
	var vectors []recall.Vector
	failure := errNoProvider
	if a.provider != nil && a.store.Offered().Embedding != "" {
		texts := make([]string, len(batch))
		for i, memory := range batch {
			texts[i] = memory.Content
		}
		in := prompt.ToEmbed(a.store.Offered().Embedder(), texts...)
		err = a.store.Meter(ctx, userID, assistant.PurposeEmbedding, in.Model, in.Tokens, func() (usage prompt.Usage) {
			vectors, usage, failure = a.provider.Embed(ctx, in)
			return usage
		})
	}
	if err != nil && !mayNotCall(err) {
		return next, err
	}
	if err == nil && failure != nil {
		a.log.Warn("memories were not embedded", "user", userID, "reason", failure)
	}
	return a.store.FinishEmbedding(ctx, userID, batch, vectors)
}

// mayNotCall reports that the budget is spent, or the account is gone.
func mayNotCall(err error) bool {
	return fault.Is(err, fault.RateLimited) || fault.Is(err, fault.NotFound)
}
