package activities

import (
	"context"
	"errors"
	"time"

	"tend/internal/fault"
	"tend/internal/outside/llm"
	"tend/internal/prompt"
	"tend/internal/recall"
	"tend/models"
)

// maxUnreadable is the attempt at which an unreadable answer ends an extraction. Each is paid for.
const maxUnreadable = 3

var errNoProvider = errors.New("this worker has no TEND_LLM_URL, or no TEND_LLM_EMBEDDING_MODEL")

// ExtractFacts makes one try at drawing the facts from a turn, if one is due.
func (a *Activities) ExtractFacts(ctx context.Context, turnID int64) (models.ExtractionState, error) {
	turn, state, err := a.Store.StartExtraction(ctx, turnID)
	if turn == nil || err != nil {
		return state, err
	}
	var reply llm.Reply
	failure := errNoProvider
	if a.LLM != nil {
		asked := prompt.Extraction(a.Store.Models.Chat(turn.Model), turn.Message)
		err = a.Store.Meter(ctx, turn.UserID, models.PurposeExtraction, asked.Model, asked.Tokens, func() prompt.Usage {
			reply, failure = a.LLM.Complete(ctx, asked)
			return reply.Usage
		})
	}
	if mayNotCall(err) {
		return a.Store.FinishExtraction(ctx, turn, nil, false)
	}
	if err != nil {
		return state, err
	}
	var findings []prompt.Finding
	if failure == nil {
		findings, failure = prompt.ReadFindings(reply.Text)
	}
	if failure != nil {
		a.Log.Warn("no facts were drawn from a turn", "turn", turn.ID, "attempt", turn.Attempts+1, "reason", failure)
	}
	hopeless := errors.Is(failure, prompt.ErrUnreadable) && turn.Attempts+1 >= maxUnreadable
	return a.Store.FinishExtraction(ctx, turn, findings, failure != nil && !hopeless)
}

// EmbedMemories embeds one batch of a person's memories, if one is due, and returns when to come back.
func (a *Activities) EmbedMemories(ctx context.Context, userID string) (time.Time, error) {
	batch, next, err := a.Store.DueEmbedding(ctx, userID)
	if len(batch) == 0 || err != nil {
		return next, err
	}
	var vectors []recall.Vector
	failure := errNoProvider
	if a.LLM != nil && a.Store.Models.Embedding != "" {
		texts := make([]string, len(batch))
		for i, memory := range batch {
			texts[i] = memory.Content
		}
		in := prompt.ToEmbed(a.Store.Models.Embedder(), texts...)
		err = a.Store.Meter(ctx, userID, models.PurposeEmbedding, in.Model, in.Tokens, func() (usage prompt.Usage) {
			vectors, usage, failure = a.LLM.Embed(ctx, in)
			return usage
		})
	}
	if err != nil && !mayNotCall(err) {
		return next, err
	}
	if err == nil && failure != nil {
		a.Log.Warn("memories were not embedded", "user", userID, "reason", failure)
	}
	return a.Store.FinishEmbedding(ctx, userID, batch, vectors)
}

// mayNotCall reports that the budget is spent, or the account is gone.
func mayNotCall(err error) bool {
	return fault.Is(err, fault.RateLimited) || fault.Is(err, fault.NotFound)
}
