-- +goose Up
-- A row outlives both accounts, so that deleting one hides nothing that an admin did.
CREATE TABLE account_changes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT REFERENCES users ON DELETE SET NULL,
    editor_id TEXT REFERENCES users ON DELETE SET NULL,
    made_by TEXT NOT NULL,
    field TEXT NOT NULL,
    old_value TEXT NOT NULL,
    new_value TEXT NOT NULL,
    created_at DATETIME NOT NULL
);
CREATE INDEX account_changes_user ON account_changes (user_id, id);
CREATE INDEX account_changes_editor ON account_changes (editor_id);

ALTER TABLE deliveries ADD COLUMN contact TEXT;

ALTER TABLE sign_ins ADD COLUMN user_id TEXT NOT NULL DEFAULT '';
ALTER TABLE sign_ins ADD COLUMN token_version INTEGER NOT NULL DEFAULT 0;

ALTER TABLE removals ADD COLUMN swept_pages INTEGER NOT NULL DEFAULT 0;
