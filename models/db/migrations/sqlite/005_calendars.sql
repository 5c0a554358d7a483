-- +goose Up
CREATE TABLE children (
    id TEXT PRIMARY KEY,
    creator_id TEXT REFERENCES users ON DELETE SET NULL,
    name TEXT NOT NULL,
    date_of_birth TEXT NOT NULL,
    photo_key TEXT NOT NULL,
    created_at DATETIME NOT NULL,
    updated_at DATETIME NOT NULL
);
CREATE INDEX children_creator ON children (creator_id);

CREATE TABLE photos (
    key TEXT PRIMARY KEY,
    child_id TEXT NOT NULL UNIQUE REFERENCES children ON DELETE CASCADE,
    media_type TEXT NOT NULL,
    data BLOB NOT NULL
);

CREATE TABLE calendars (
    id TEXT PRIMARY KEY,
    owner_id TEXT REFERENCES users ON DELETE SET NULL,
    child_id TEXT NOT NULL REFERENCES children ON DELETE CASCADE,
    name TEXT NOT NULL,
    color TEXT NOT NULL,
    url TEXT NOT NULL,
    removed BOOLEAN NOT NULL,
    event_count INTEGER NOT NULL,
    longest_seconds INTEGER NOT NULL,
    sync_status TEXT NOT NULL,
    sync_error TEXT NOT NULL,
    sync_warnings TEXT,
    sync_number INTEGER NOT NULL,
    syncing BOOLEAN NOT NULL,
    sync_requested BOOLEAN NOT NULL,
    synced_at DATETIME,
    next_sync_at DATETIME NOT NULL,
    failures INTEGER NOT NULL,
    failing_since DATETIME,
    seen_empty BOOLEAN NOT NULL,
    etag TEXT NOT NULL,
    last_modified TEXT NOT NULL,
    expanded_on TEXT NOT NULL,
    created_at DATETIME NOT NULL,
    updated_at DATETIME NOT NULL
);
CREATE INDEX calendars_child ON calendars (child_id);
CREATE INDEX calendars_owner ON calendars (owner_id);

CREATE TABLE members (
    calendar_id TEXT NOT NULL REFERENCES calendars ON DELETE CASCADE,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    joined_at DATETIME NOT NULL,
    PRIMARY KEY (calendar_id, user_id)
);
CREATE INDEX members_user ON members (user_id);

CREATE TABLE invitations (
    id TEXT PRIMARY KEY,
    calendar_id TEXT NOT NULL REFERENCES calendars ON DELETE CASCADE,
    inviter_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    email TEXT NOT NULL,
    token TEXT NOT NULL UNIQUE,
    status TEXT NOT NULL,
    sends INTEGER NOT NULL,
    expires_at DATETIME NOT NULL,
    created_at DATETIME NOT NULL
);
CREATE INDEX invitations_calendar ON invitations (calendar_id);

CREATE TABLE events (
    id TEXT PRIMARY KEY,
    calendar_id TEXT NOT NULL REFERENCES calendars ON DELETE CASCADE,
    uid TEXT NOT NULL,
    instance TEXT NOT NULL,
    title TEXT NOT NULL,
    description TEXT NOT NULL,
    location TEXT NOT NULL,
    latitude DOUBLE PRECISION,
    longitude DOUBLE PRECISION,
    starts_at DATETIME NOT NULL,
    ends_at DATETIME NOT NULL,
    all_day BOOLEAN NOT NULL,
    early_minutes INTEGER,
    instructions TEXT NOT NULL,
    items TEXT,
    cancelled BOOLEAN NOT NULL,
    driver_id TEXT REFERENCES users ON DELETE SET NULL,
    created_at DATETIME NOT NULL,
    updated_at DATETIME NOT NULL
);
CREATE INDEX events_time ON events (calendar_id, cancelled, starts_at, id, ends_at, all_day, driver_id);
CREATE INDEX events_driver ON events (driver_id, starts_at) WHERE driver_id IS NOT NULL;

CREATE TABLE removals (
    id TEXT PRIMARY KEY,
    calendar_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    created_at DATETIME NOT NULL
);
