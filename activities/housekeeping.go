package activities

import (
	"context"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"tend/models/accounts"
	"tend/models/db"
)

// Housekeeping has the activities that clear up, and the heartbeat.
type Housekeeping struct {
	db           *db.Database
	accounts     *accounts.Store
	log          *slog.Logger
	heartbeatURL string
}

// Housekeep prunes, and pings the heartbeat URL unless work is stuck. It reports whether all is well.
func (a *Housekeeping) Housekeep(ctx context.Context, _ string) (well bool, err error) {
	if err := a.db.Prune(ctx); err != nil {
		return false, err
	}
	overdue, err := a.db.OverdueWork(ctx)
	if i := slices.IndexFunc(overdue, db.Overdue.Stuck); i >= 0 {
		a.log.Warn("work is stuck; the admin's Operations page lists it", "work", overdue[i].Work, "for", overdue[i].Age.Round(time.Second))
		return false, nil
	}
	if well = err == nil; !well || a.heartbeatURL == "" {
		return well, err
	}
	if !ping(ctx, a.heartbeatURL) {
		a.log.Warn("TEND_HEARTBEAT_URL did not answer with success") // the error would hold the URL, which is a secret
	}
	return true, nil
}

func ping(ctx context.Context, url string) bool {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return false
	}
	response, err := http.DefaultClient.Do(request)
	return err == nil && response.Body.Close() == nil && response.StatusCode < 300
}

// AdvanceRemoval does the next part of a clearing up.
func (a *Housekeeping) AdvanceRemoval(ctx context.Context, id string) (accounts.RemovalState, error) {
	return a.accounts.AdvanceRemoval(ctx, id)
}
