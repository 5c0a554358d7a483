-- +goose Up
-- Every kind of work says when it is next due, so that what is overdue can be found.
ALTER TABLE medications ADD COLUMN plan_at TIMESTAMPTZ;
UPDATE medications SET plan_at = planned_through WHERE NOT removed AND id IN (SELECT medication_id FROM reminders WHERE NOT removed);
CREATE INDEX medications_due ON medications (plan_at) WHERE plan_at IS NOT NULL;

ALTER TABLE events ADD COLUMN due_at TIMESTAMPTZ;
UPDATE events SET due_at = starts_at WHERE driver_id IS NOT NULL AND NOT cancelled AND NOT all_day;
CREATE INDEX events_due ON events (due_at) WHERE due_at IS NOT NULL;

ALTER TABLE google_accounts ADD COLUMN due_at TIMESTAMPTZ;

ALTER TABLE removals ADD COLUMN due_at TIMESTAMPTZ;
UPDATE removals SET due_at = created_at;

CREATE INDEX cases_due ON cases (next_due_at) WHERE closed_at IS NULL;
CREATE INDEX calendars_due ON calendars (next_sync_at);
CREATE INDEX users_summary_due ON users (summary_due_at) WHERE summary_due_at IS NOT NULL;
CREATE INDEX turns_due ON turns (extract_at) WHERE extract_at IS NOT NULL;
CREATE INDEX doses_missed ON doses (miss_at) WHERE status = 'missed';
CREATE INDEX deliveries_unreached ON deliveries (due_at) WHERE urgent AND channel = 'inbox';
