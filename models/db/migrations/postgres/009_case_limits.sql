-- +goose Up
CREATE TABLE case_volumes (
    case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
    source TEXT NOT NULL,
    events BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    PRIMARY KEY (case_id, source)
);
INSERT INTO case_volumes (case_id, source, events, bytes)
SELECT case_id, source, COUNT(*), SUM(octet_length(payload)) FROM case_events WHERE source <> 'system' GROUP BY case_id, source;

CREATE TABLE case_addresses (
    address TEXT NOT NULL,
    case_id TEXT NOT NULL REFERENCES cases ON DELETE CASCADE,
    events BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (address, case_id)
);
CREATE INDEX case_addresses_case ON case_addresses (case_id);
