package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"tend/internal/outside/llm"
)

// MemoryEmbedding gets vectors for one person's new memories, a batch at a time.
func MemoryEmbedding(ctx workflow.Context, userID string) error {
	_, err := repeatUntilDone(ctx, MemoryEmbedding, userID, chore[time.Time]{
		activity: do.Assistant.EmbedMemories, summary: "Embed a batch", timeout: llm.CallLimit + quick,
		next: func(at time.Time) next {
			if at.IsZero() {
				return next{details: "Nothing more to try"}
			}
			return next{at, "Try again", "Next batch " + utc(at)}
		},
	})
	return err
}
