-- +goose Up
CREATE TABLE counters (
    name TEXT PRIMARY KEY,
    value BIGINT NOT NULL
);
INSERT INTO counters (name, value) VALUES ('case_events', 0);

CREATE TABLE cases (
    id TEXT PRIMARY KEY,
    number BIGINT NOT NULL UNIQUE,
    label TEXT NOT NULL,
    midwife_id TEXT REFERENCES users ON DELETE SET NULL,
    backup_midwife_id TEXT REFERENCES users ON DELETE SET NULL,
    join_code_hash TEXT UNIQUE,
    join_code_expires_at TIMESTAMPTZ,
    flags TEXT NOT NULL,
    progress TEXT NOT NULL,
    active_alerts INTEGER NOT NULL,
    active_at TIMESTAMPTZ NOT NULL,
    next_due_at TIMESTAMPTZ,
    created_at TIMESTAMPTZ NOT NULL,
    closed_at TIMESTAMPTZ
);
CREATE INDEX cases_midwife ON cases (midwife_id);

CREATE TABLE case_events (
    seq BIGINT PRIMARY KEY,
    case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
    event_id TEXT NOT NULL,
    type TEXT NOT NULL,
    source TEXT NOT NULL,
    actor_id TEXT REFERENCES users ON DELETE SET NULL,
    ts TEXT NOT NULL,
    happened_at TIMESTAMPTZ NOT NULL,
    server_ts TIMESTAMPTZ NOT NULL,
    payload TEXT NOT NULL,
    UNIQUE (case_id, event_id)
);
CREATE INDEX case_events_order ON case_events (case_id, seq);

CREATE TABLE case_watchers (
    midwife_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
    PRIMARY KEY (midwife_id, case_id)
);
CREATE INDEX case_watchers_case ON case_watchers (case_id);

CREATE TABLE midwife_feed (
    midwife_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    position BIGINT NOT NULL,
    seq BIGINT NOT NULL,
    PRIMARY KEY (midwife_id, position)
);

CREATE TABLE alerts (
    id TEXT PRIMARY KEY,
    case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
    seq BIGINT NOT NULL,
    code TEXT NOT NULL,
    sign TEXT NOT NULL,
    severity TEXT NOT NULL,
    trigger_id TEXT NOT NULL,
    trigger_at TIMESTAMPTZ NOT NULL,
    acknowledged BOOLEAN NOT NULL,
    resolved BOOLEAN NOT NULL,
    answered_by TEXT REFERENCES users ON DELETE SET NULL
);
CREATE INDEX alerts_case ON alerts (case_id, resolved, seq);
CREATE INDEX alerts_trigger ON alerts (case_id, trigger_at);

CREATE TABLE escalations (
    id TEXT PRIMARY KEY,
    case_id TEXT REFERENCES cases ON DELETE CASCADE,
    patient_id TEXT REFERENCES users ON DELETE CASCADE,
    rung INTEGER NOT NULL,
    steps INTEGER NOT NULL,
    stopped BOOLEAN NOT NULL,
    next_at TIMESTAMPTZ
);
CREATE INDEX escalations_case ON escalations (case_id);
CREATE INDEX escalations_patient ON escalations (patient_id);
CREATE INDEX escalations_next ON escalations (next_at) WHERE next_at IS NOT NULL;
