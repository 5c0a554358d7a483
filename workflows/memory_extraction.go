package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"tend/internal/outside/llm"
	"tend/models/assistant"
)

// MemoryExtraction draws the facts from one chat turn, and tries again while the provider fails.
func MemoryExtraction(ctx workflow.Context, turnID int64) (assistant.ExtractionState, error) {
	return repeatUntilDone(ctx, MemoryExtraction, turnID, chore[assistant.ExtractionState]{
		activity: do.Assistant.ExtractFacts, summary: "Ask the model for facts", timeout: llm.CallLimit + quick,
		overlaps: true, // a worker signals it on starting, as the one that had it may be dead
		next: func(s assistant.ExtractionState) next {
			return next{s.NextAt, "Try again", fmt.Sprintf("attempts: %d; facts: %d", s.Attempts, s.Facts)}
		},
	})
}
