-- +goose Up
-- What Slack last said of a person, and when her conversation was last read for replies that never arrived.
ALTER TABLE users ADD COLUMN slack_standing TEXT NOT NULL DEFAULT '';
ALTER TABLE users ADD COLUMN slack_checked_at TIMESTAMPTZ;
ALTER TABLE users ADD COLUMN slack_read_at TIMESTAMPTZ;

-- One row: when Tend could not hear Slack.
CREATE TABLE slack_gaps (
    id INTEGER PRIMARY KEY,
    began_at TIMESTAMPTZ NOT NULL,
    ended_at TIMESTAMPTZ NOT NULL,
    heard_at TIMESTAMPTZ NOT NULL
);
-- Earlier replies are remembered only by their event's ID, so they must not be read again.
INSERT INTO slack_gaps SELECT 1, created_at, created_at, created_at FROM slack_events ORDER BY created_at DESC LIMIT 1;
