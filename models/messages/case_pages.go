package messages

import (
	"cmp"
	"context"
	"strings"

	"tend/models/db"
)

// CasePages are the messages about one case's alerts, without their text.
type CasePages struct{ byAlert map[string][]*Delivery }

// PagesOfCase is for a caller who has checked that the reader may see the case.
func (s *Store) PagesOfCase(ctx context.Context, caseID string) (CasePages, error) {
	rows, err := db.All[Delivery](s.db.Read(ctx).Omit("message").Where("subject IN (SELECT id FROM escalations WHERE case_id = ?)", caseID).Order("id"))
	err = cmp.Or(err, LoadCopies(s.db.Read(ctx), rows...))
	pages := CasePages{map[string][]*Delivery{}}
	for _, d := range rows {
		pages.byAlert[d.Subject] = append(pages.byAlert[d.Subject], d)
	}
	return pages, err
}

// OfStep returns the receipts of one step of an alert's escalation.
func (p CasePages) OfStep(alertID string, step int) (receipts []Receipt) {
	for _, d := range p.byAlert[alertID] {
		if strings.HasPrefix(d.Key, pageKey(alertID, step, "")) {
			receipts = append(receipts, d.Receipt())
		}
	}
	return receipts
}
