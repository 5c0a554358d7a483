-- +goose Up
CREATE TABLE trips (
    event_id TEXT NOT NULL REFERENCES events ON DELETE CASCADE,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    minutes_there INTEGER NOT NULL,
    minutes_back INTEGER NOT NULL,
    source TEXT NOT NULL,
    basis TEXT NOT NULL,
    provisional BOOLEAN NOT NULL,
    estimated_at DATETIME NOT NULL,
    announced BOOLEAN NOT NULL,
    PRIMARY KEY (event_id, user_id)
);
CREATE INDEX trips_user ON trips (user_id);

CREATE TABLE map_answers (
    key TEXT PRIMARY KEY,
    answer TEXT NOT NULL,
    expires_at DATETIME NOT NULL
);

CREATE TABLE sign_ins (
    state_hash TEXT PRIMARY KEY,
    verifier TEXT NOT NULL,
    invitation_token TEXT NOT NULL,
    tz TEXT NOT NULL,
    expires_at DATETIME NOT NULL
);

-- It has no foreign key: it outlives its account until Google has been cleaned up.
CREATE TABLE google_accounts (
    user_id TEXT PRIMARY KEY,
    subject TEXT NOT NULL,
    sealed_token TEXT NOT NULL,
    grants INTEGER NOT NULL,
    failures INTEGER NOT NULL
);
CREATE INDEX google_accounts_subject ON google_accounts (subject);

CREATE TABLE google_copies (
    user_id TEXT NOT NULL REFERENCES google_accounts ON DELETE CASCADE,
    entry_id TEXT NOT NULL,
    digest TEXT NOT NULL,
    PRIMARY KEY (user_id, entry_id)
);

INSERT INTO counters (name, value) VALUES ('broadcasts', 0);
CREATE TABLE broadcasts (
    position INTEGER PRIMARY KEY,
    calendar_id TEXT NOT NULL REFERENCES calendars ON DELETE CASCADE,
    message TEXT NOT NULL,
    created_at DATETIME NOT NULL
);
