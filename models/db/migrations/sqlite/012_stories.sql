-- +goose Up
-- What a workflow's history needs in order to say what happened, and who did it.
ALTER TABLE outbox ADD COLUMN signal TEXT NOT NULL DEFAULT '';
ALTER TABLE outbox ADD COLUMN actor_id TEXT NOT NULL DEFAULT '';
ALTER TABLE outbox ADD COLUMN via TEXT NOT NULL DEFAULT '';
ALTER TABLE deliveries ADD COLUMN via TEXT NOT NULL DEFAULT '';
ALTER TABLE dose_log ADD COLUMN via TEXT NOT NULL DEFAULT '';
ALTER TABLE escalations ADD COLUMN outcome TEXT NOT NULL DEFAULT '';
ALTER TABLE escalations ADD COLUMN stopped_by TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN google_due BOOLEAN NOT NULL DEFAULT FALSE;

-- A feed waits here between its fetch and its reading, because a history must not hold it.
CREATE TABLE downloads (
    calendar_id TEXT PRIMARY KEY REFERENCES calendars ON DELETE CASCADE,
    sync_number INTEGER NOT NULL,
    etag TEXT NOT NULL,
    last_modified TEXT NOT NULL,
    body BLOB NOT NULL
);
