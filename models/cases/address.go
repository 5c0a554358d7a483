package cases

import (
	"context"
	"time"

	"tend/internal/fault"
	"tend/models/db"
)

const (
	// maxCasesAtAddress is high because a phone company puts many people behind one address.
	maxCasesAtAddress = 500
	// addressWindow is how long a case counts at an address, from when it was first used there.
	addressWindow = 24 * time.Hour
)

// addressUse is what the unclaimed cases at one network address have added lately.
type addressUse struct{ Cases, Events, Bytes int64 }

func (s *Store) hashAddress(address string) string { return s.db.Key.Digest("address", address) }

// holdAddress returns an address's use, which no one else adds to until the commit.
// It must be taken after a case's row and before the event counter.
func (t *tx) holdAddress(digest string) (use addressUse, err error) {
	if t.store.db.IsPostgres() {
		lock := func() error { return t.DB.Exec("SELECT pg_advisory_xact_lock(hashtextextended(?, 0))", digest).Error }
		if err := t.WaitForLocks(lock); err != nil {
			return use, err
		}
	}
	err = t.DB.Raw(`SELECT COUNT(*) AS cases, CAST(COALESCE(SUM(events), 0) AS BIGINT) AS events, CAST(COALESCE(SUM(bytes), 0) AS BIGINT) AS bytes
		FROM case_addresses WHERE address = ? AND expires_at > ?`, digest, t.Now).Scan(&use).Error
	return use, err
}

func (t *tx) chargeAddress(digest, caseID string, added volume) error {
	if err := t.DB.Exec("DELETE FROM case_addresses WHERE case_id = ? AND expires_at <= ?", caseID, t.Now).Error; err != nil {
		return err
	}
	return t.DB.Exec(`INSERT INTO case_addresses (address, case_id, events, bytes, expires_at) VALUES (?, ?, ?, ?, ?) ON CONFLICT (address, case_id)
		DO UPDATE SET events = case_addresses.events + excluded.events, bytes = case_addresses.bytes + excluded.bytes`,
		digest, caseID, added.Events, added.Bytes, t.Now.Add(addressWindow)).Error
}

// forgetAddresses gives back what a case has used of any address's limits.
func (e *caseEdit) forgetAddresses() error {
	return e.DB.Exec("DELETE FROM case_addresses WHERE case_id = ?", e.ID).Error
}

// InitiateCase starts a case that waits to be claimed, for someone at a network address.
func (s *Store) InitiateCase(ctx context.Context, address string) (CodedCase, error) {
	digest := s.hashAddress(address)
	return db.Write(ctx, s.db, func(t *tx) (CodedCase, error) {
		use, err := t.holdAddress(digest)
		if err != nil {
			return CodedCase{}, err
		}
		if use.Cases >= maxCasesAtAddress {
			refusal := fault.New(fault.RateLimited, "This network address has reached its limit of %d cases a day that no midwife has claimed. "+
				"Phone your midwife: she can start a case and give you its code.", maxCasesAtAddress)
			refusal.RetryAfter = time.Hour // any claim makes room
			return CodedCase{}, refusal
		}
		opened, err := t.openCase(nil, CaseInput{})
		if err != nil {
			return opened, err
		}
		return opened, t.chargeAddress(digest, opened.ID, volume{})
	})
}
