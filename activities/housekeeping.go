package activities

import (
	"context"
	"net/http"
	"slices"
	"time"

	"tend/models"
)

// Housekeep prunes, and pings the heartbeat URL unless work is stuck. It reports whether all is well.
func (a *Activities) Housekeep(ctx context.Context, _ string) (well bool, err error) {
	if err := a.Store.Prune(ctx); err != nil {
		return false, err
	}
	overdue, err := a.Store.OverdueWork(ctx)
	if i := slices.IndexFunc(overdue, models.Overdue.Stuck); i >= 0 {
		a.Log.Warn("work is stuck; the admin's Operations page lists it", "work", overdue[i].Work, "for", overdue[i].Age.Round(time.Second))
		return false, nil
	}
	if well = err == nil; !well || a.HeartbeatURL == "" {
		return well, err
	}
	if !ping(ctx, a.HeartbeatURL) {
		a.Log.Warn("TEND_HEARTBEAT_URL did not answer with success") // the error would hold the URL, which is a secret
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
