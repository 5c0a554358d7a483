-- +goose Up
-- Only SQLite's file is rewritten. Both databases count the same versions.
SELECT 1;
