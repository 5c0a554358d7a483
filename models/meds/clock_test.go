package meds_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/internal/testkit/testdb"
	"tend/models"
	"tend/models/accounts"
)

func (w ward) rewind() int {
	changed, err := w.Domains.DB.Rewind(w.Context())
	require.NoError(w, err)
	return changed
}

func (w ward) standing() []string {
	return w.Column("SELECT day || ' ' || status FROM doses WHERE status <> 'cancelled' ORDER BY day")
}

func TestDosesThatAClockSkippedComeBackWithIt(t *testing.T) {
	w := newWard(t)
	ann := w.AddUser("ann", accounts.RoleUser, "UTC")
	carl := w.addCaregiver(ann)
	w.prescribe(ann, "Iron", "08:00")
	w.at("28T12:00")
	w.step(nil, ann.ID)
	_, _, err := w.Messages.AdvanceEscalation(t.Context(), "dose-1", nil)
	require.NoError(t, err)
	require.Zero(t, w.rewind(), "so far it looks like an outage")
	require.Contains(t, w.standing(), "2026-05-27 missed")

	w.at("23T07:05")
	require.Positive(t, w.rewind())
	require.Equal(t, []string{"2026-05-23 scheduled", "2026-05-24 scheduled"}, w.standing())
	require.Empty(t, w.Column("SELECT id FROM escalations WHERE NOT stopped"))
	require.NotEmpty(t, w.Column("SELECT id FROM deliveries WHERE kind = 'dose_update' AND user_id = '"+carl.ID+"'"))
	require.Zero(t, w.rewind())

	for _, day := range []string{"23", "24", "25", "26"} {
		w.at(day + "T08:00")
		_, err := w.Meds.PlanDoses(t.Context(), 1)
		require.NoError(t, err)
		require.Len(t, w.step(nil, ann.ID), 1, day)
		require.Zero(t, w.rewind(), day)
	}
	require.Equal(t, []string{"3"}, w.Column("SELECT COUNT(*) FROM dose_log WHERE event = 'missed'"))
}

func TestADoseAnnouncedByAWrongClockIsAnnouncedAgainAtItsTime(t *testing.T) {
	w := newWard(t)
	ann := w.AddUser("ann", accounts.RoleUser, "UTC")
	w.prescribe(ann, "Iron", "08:00")
	w.at("23T08:10")
	require.Len(t, w.step(nil, ann.ID), 1)
	w.at("23T07:01")
	require.Zero(t, w.rewind(), "it may be this clock that is wrong")
	w.at("23T07:59")
	require.Equal(t, 1, w.rewind())
	w.at("23T08:00")
	require.Len(t, w.step(nil, ann.ID), 1)
	require.Zero(t, w.rewind())
}

func TestAClockThatStartsYearsBehindRewritesNoDose(t *testing.T) {
	w := newWard(t)
	ann := w.AddUser("ann", accounts.RoleUser, "UTC")
	w.prescribe(ann, "Iron", "08:00")
	w.at("25T12:00")
	w.step(nil, ann.ID)
	before := w.standing()
	w.clock.Set(time.Unix(0, 0))
	w.rewind()
	require.Equal(t, before, w.standing())
}

func TestARetryPlannedByAWrongClockComesDue(t *testing.T) {
	w := newWard(t)
	ann := w.AddUser("ann", accounts.RoleUser, "UTC")
	w.prescribe(ann, "Iron", "08:00")
	w.at("23T08:00")
	w.step(slackIsDown, ann.ID)
	require.Zero(t, w.rewind())
	w.Column("UPDATE deliveries SET next_attempt_at = (SELECT MAX(scheduled_for) FROM doses)")
	require.Equal(t, 1, w.rewind())
	attempt, _, err := w.Messages.StartAttempt(t.Context(), 1, slackOnly)
	require.NoError(t, err)
	require.NotNil(t, attempt)
}

func TestAMachineGoesByPostgreSQLsClockWhenItsOwnIsWrong(t *testing.T) {
	db := testdb.Open(t)
	if db.Source.URL == "" {
		t.Skip("it needs PostgreSQL: run it through .ci/with-postgres")
	}
	ahead, err := db.DB.ReadClock(t.Context())
	require.NoError(t, err)
	require.Zero(t, ahead)

	db.Column("CREATE FUNCTION public.clock_timestamp() RETURNS timestamptz AS $$ SELECT now() - interval '3 days' $$ LANGUAGE sql")
	elsewhere := testdb.OpenAt(t, models.Source{URL: db.Source.URL + "&search_path=public,pg_catalog"})
	ahead, err = elsewhere.DB.ReadClock(t.Context())
	require.NoError(t, err)
	require.Equal(t, 72*time.Hour, ahead.Round(time.Hour))
	require.WithinDuration(t, time.Now().Add(-72*time.Hour), elsewhere.Now(), time.Hour)
}
