// Package operator has the Operations page: late work, failed deliveries, and links into the Temporal UI.
// It only reads, and never what a message said.
package operator

import (
	"context"
	"embed"

	"tend/api/web/internal/kit"
	"tend/models/accounts"
	"tend/models/db"
	"tend/models/messages"
)

//go:embed templates
var files embed.FS

// Work is every domain's unfinished work.
type Work interface {
	OverdueWork(ctx context.Context) ([]db.Overdue, error)
}

// Deliveries is the delivery ledger.
type Deliveries interface {
	TroubledDeliveries(ctx context.Context, limit int) ([]*messages.TroubledDelivery, error)
}

type handlers struct {
	work       Work
	deliveries Deliveries
	temporalUI kit.TemporalUI
}

// AddPages adds the package's route.
func AddPages(site *kit.Site, work Work, deliveries Deliveries, temporalUI kit.TemporalUI) {
	h := handlers{work, deliveries, temporalUI}
	site.Routes(files).For(accounts.RoleAdmin).Page("/admin/operations", h.showOperations)
}
