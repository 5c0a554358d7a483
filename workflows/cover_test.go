package workflows_test

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tend/internal/labor"
	"tend/models/cases"
	"tend/models/db"
)

// reminders returns who was reminded of an alert.
func (r *caseRig) reminders() []string {
	return r.db.Column("SELECT u.name FROM deliveries d JOIN users u ON u.id = d.user_id WHERE d.kind = 'alert_reminder' ORDER BY d.id")
}

func (r *caseRig) cover(from, until string) {
	_, err := r.db.Cases.AddCover(r.Context(), r.mia, cases.CoverInput{MidwifeID: r.bea.ID, From: from, Until: until})
	require.NoError(r, err)
}

func TestCoverPagesWhoeverTakesOverAtItsStartAndItsEnd(t *testing.T) {
	r := newCaseRig(t)
	r.claim("")
	r.cover("2026-05-23T08:20:00Z", "2026-05-23T08:40:00Z")
	alert := r.bleed()
	r.at("2026-05-23T08:01:00Z", func() { r.ack(r.mia, alert) })
	r.at("2026-05-23T08:26:00Z", func() { r.ack(r.bea, alert) })
	r.at("2026-05-23T08:41:00Z", func() { r.ack(r.mia, alert) })
	r.at("2026-05-23T09:10:00Z", func() { assert.Empty(t, r.reminders()) })
	r.at("2026-05-23T09:12:00Z", func() { assert.Len(t, r.reminders(), 1) })
	r.runUntil("2026-05-23T12:00:00Z")
	require.Equal(t, [][]int{{0, 40}, {20, 25}}, [][]int{r.pages(r.mia), r.pages(r.bea)})
	require.Equal(t, []string{"mia"}, r.reminders())
}

func TestOnlyAnUnresolvedUrgentAlertRemindsWhoeverAcknowledgedIt(t *testing.T) {
	r := newCaseRig(t)
	r.claim(r.bea.ID)
	open, resolved, warning := r.bleed(), r.bleed(), r.send("labor_event", 0, `{"kind":"waters_breaking","severity":"low"}`)
	r.at("2026-05-23T08:11:00Z", func() {
		for _, alert := range []string{open, resolved, warning} {
			r.ack(r.bea, alert)
			r.ack(r.mia, alert)
		}
		_, err := r.db.Cases.AnswerAlert(t.Context(), r.mia, r.ID, resolved, labor.AlertResolve)
		assert.NoError(t, err)
	})
	r.runUntil("2026-05-23T12:00:00Z")
	require.Equal(t, []string{"bea"}, r.reminders())
}

func TestAnUrgentAlertAfterTheCloseHasItsReminder(t *testing.T) {
	r := newCaseRig(t)
	r.claim("")
	r.ack(r.mia, r.bleed())
	r.at("2026-05-23T08:05:00Z", func() {
		_, err := r.db.Cases.CloseCase(t.Context(), r.mia, r.ID)
		assert.NoError(t, err)
	})
	r.at("2026-05-23T09:00:00Z", func() {
		assert.Empty(t, r.reminders())
		r.ack(r.mia, r.send("labor_event", time.Hour, `{"kind":"cord"}`))
	})
	r.runUntil("2026-05-23T12:00:00Z")
	require.Equal(t, []string{"mia"}, r.reminders())
}

func TestCoverAndRemindersGoOnWithoutTemporal(t *testing.T) {
	r := newCaseRig(t)
	r.claim("")
	r.cover("2026-05-23T09:00:00Z", "2026-05-23T20:00:00Z")
	r.ack(r.mia, r.bleed())
	r.setClock(r.now().Add(40 * time.Minute))
	overdue, err := r.db.DB.OverdueWork(t.Context())
	require.NoError(t, err)
	require.True(t, slices.ContainsFunc(overdue, func(o db.Overdue) bool { return o.Work == "cases" && o.Age == 10*time.Minute }))

	ctx, stop := context.WithCancel(t.Context())
	var pacing sync.WaitGroup
	pacing.Go(func() { r.acts().Pace(ctx) })
	defer pacing.Wait()
	defer stop()
	require.Eventually(t, func() bool { return len(r.reminders()) == 1 }, 20*time.Second, 20*time.Millisecond)
	r.setClock(r.now().Add(21 * time.Minute))
	require.Eventually(t, func() bool {
		r.setClock(r.now().Add(time.Second))
		return len(r.pages(r.bea)) > 0
	}, 20*time.Second, 100*time.Millisecond)
}
