-- +goose NO TRANSACTION
-- +goose Up
-- A file that was written without secure_delete holds deleted rows in its free space.
VACUUM;
PRAGMA wal_checkpoint(TRUNCATE);
