-- +goose Up
ALTER TABLE cases ADD COLUMN due_date TEXT NOT NULL DEFAULT '';
ALTER TABLE cases ADD COLUMN last_entry_at TIMESTAMPTZ;
ALTER TABLE cases ADD COLUMN stand_ins TEXT NOT NULL DEFAULT '';
ALTER TABLE cases ADD COLUMN cover_at TIMESTAMPTZ;
ALTER TABLE cases ADD COLUMN remind_at TIMESTAMPTZ;
UPDATE cases SET last_entry_at = (SELECT MAX(happened_at) FROM case_events e WHERE e.case_id = cases.id AND e.source = 'woman');
UPDATE cases SET next_due_at = NULL WHERE closed_at IS NOT NULL;
CREATE INDEX cases_next ON cases (next_due_at) WHERE next_due_at IS NOT NULL;
CREATE INDEX cases_cover ON cases (cover_at) WHERE cover_at IS NOT NULL;
CREATE INDEX cases_remind ON cases (remind_at) WHERE remind_at IS NOT NULL;
CREATE INDEX case_events_reports ON case_events (case_id, happened_at) WHERE type IN ('labor_event', 'postpartum_checkin');

ALTER TABLE alerts ADD COLUMN round INTEGER NOT NULL DEFAULT 0;
ALTER TABLE alerts ADD COLUMN remind_at TIMESTAMPTZ;
ALTER TABLE alerts ADD COLUMN mistaken BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE case_watchers ADD COLUMN covering BOOLEAN NOT NULL DEFAULT FALSE;

CREATE TABLE midwife_profiles (
    midwife_id TEXT PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    public_name TEXT NOT NULL,
    phone TEXT NOT NULL,
    default_backup_id TEXT REFERENCES users ON DELETE SET NULL
);

CREATE TABLE covers (
    id TEXT PRIMARY KEY,
    number BIGINT NOT NULL,
    midwife_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    colleague_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    starts_at TIMESTAMPTZ NOT NULL,
    ends_at TIMESTAMPTZ NOT NULL
);
CREATE INDEX covers_midwife ON covers (midwife_id);
CREATE INDEX covers_colleague ON covers (colleague_id);

-- The rejected reports that a midwife has been warned of.
CREATE TABLE unreadable_reports (
    case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
    report_id TEXT NOT NULL,
    PRIMARY KEY (case_id, report_id)
);
