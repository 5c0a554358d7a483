-- +goose Up
-- Slack, mail and the ntfy topic need no row: they have one once there is something to remember about them.
CREATE TABLE channels (
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    id TEXT NOT NULL,
    kind TEXT NOT NULL,
    label TEXT NOT NULL,
    address TEXT NOT NULL,
    public_key TEXT NOT NULL,
    auth_secret TEXT NOT NULL,
    confirmed BOOLEAN NOT NULL,
    urgent_only BOOLEAN NOT NULL,
    show_details BOOLEAN NOT NULL,
    removed BOOLEAN NOT NULL,
    code_digest TEXT NOT NULL,
    code_expires_at TIMESTAMPTZ,
    failed_at TIMESTAMPTZ,
    failure TEXT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (user_id, id)
);
CREATE INDEX channels_address ON channels (address);

ALTER TABLE deliveries ADD COLUMN channel_id TEXT NOT NULL DEFAULT '';
ALTER TABLE deliveries ADD COLUMN copy_of BIGINT REFERENCES deliveries ON DELETE CASCADE;
ALTER TABLE deliveries ADD COLUMN spread TEXT;
ALTER TABLE deliveries ADD COLUMN phone TEXT;
CREATE INDEX deliveries_copies ON deliveries (copy_of) WHERE copy_of IS NOT NULL;
