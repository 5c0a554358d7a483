-- +goose Up
CREATE TABLE users (
    id TEXT PRIMARY KEY,
    email TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    profile_photo_url TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    token_version INTEGER NOT NULL,
    role TEXT NOT NULL,
    tier TEXT NOT NULL,
    tz TEXT NOT NULL,
    organization TEXT NOT NULL,
    slack_user_id TEXT NOT NULL,
    slack_found_id TEXT NOT NULL,
    push_topic TEXT NOT NULL,
    prefers_push BOOLEAN NOT NULL,
    reminders TEXT NOT NULL,
    weekly_summary BOOLEAN NOT NULL,
    summary_due_at DATETIME,
    home_address TEXT NOT NULL,
    home_latitude DOUBLE PRECISION,
    home_longitude DOUBLE PRECISION,
    buffer_minutes INTEGER NOT NULL,
    use_buffer BOOLEAN NOT NULL,
    keep_trips BOOLEAN NOT NULL,
    feed_token TEXT NOT NULL UNIQUE,
    disabled BOOLEAN NOT NULL,
    last_sign_in_at DATETIME,
    created_at DATETIME NOT NULL,
    updated_at DATETIME NOT NULL
);
CREATE UNIQUE INDEX users_slack ON users (slack_user_id) WHERE slack_user_id <> '';
CREATE INDEX users_slack_found ON users (slack_found_id);

CREATE TABLE api_tokens (
    id TEXT PRIMARY KEY,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    hash TEXT NOT NULL UNIQUE,
    created_at DATETIME NOT NULL
);
CREATE INDEX api_tokens_user ON api_tokens (user_id);

CREATE TABLE throttles (
    key TEXT PRIMARY KEY,
    failures INTEGER NOT NULL,
    reset_at DATETIME NOT NULL
);
CREATE INDEX throttles_reset ON throttles (reset_at);

CREATE TABLE markers (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    topic TEXT NOT NULL,
    subject TEXT NOT NULL,
    urgent BOOLEAN NOT NULL,
    ended BOOLEAN NOT NULL,
    due_at DATETIME NOT NULL
);
CREATE INDEX outbox_due ON outbox (urgent, due_at);
CREATE INDEX outbox_subject ON outbox (topic, subject);

CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    address TEXT NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    message TEXT NOT NULL,
    urgent BOOLEAN NOT NULL,
    state TEXT NOT NULL,
    channel TEXT NOT NULL,
    refused TEXT,
    attempts INTEGER NOT NULL,
    failures INTEGER NOT NULL,
    last_error TEXT NOT NULL,
    leased BOOLEAN NOT NULL,
    next_attempt_at DATETIME NOT NULL,
    slack_in_doubt BOOLEAN NOT NULL,
    maybe_repeat BOOLEAN NOT NULL,
    slack_channel TEXT NOT NULL,
    slack_ts TEXT NOT NULL,
    slack_thread TEXT NOT NULL,
    revision INTEGER NOT NULL,
    shown_revision INTEGER NOT NULL,
    created_at DATETIME NOT NULL,
    due_at DATETIME NOT NULL,
    sent_at DATETIME
);
CREATE INDEX deliveries_user ON deliveries (user_id, id);
CREATE INDEX deliveries_subject ON deliveries (subject);
CREATE INDEX deliveries_pending ON deliveries (urgent, next_attempt_at) WHERE state = 'pending';
CREATE INDEX deliveries_slack ON deliveries (user_id, slack_ts);
CREATE INDEX deliveries_unfinished ON deliveries (id) WHERE state = 'pending' OR revision > shown_revision;

CREATE TABLE slack_events (
    id TEXT PRIMARY KEY,
    created_at DATETIME NOT NULL
);
CREATE INDEX slack_events_age ON slack_events (created_at);
