-- +goose Up
CREATE TABLE assistant_profiles (
    user_id TEXT PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    care_context BOOLEAN NOT NULL,
    monthly_budget TEXT,
    embed_at DATETIME,
    embed_failures INTEGER NOT NULL
);

CREATE TABLE model_prices (
    model TEXT PRIMARY KEY,
    input_rate TEXT NOT NULL,
    output_rate TEXT NOT NULL,
    cached_rate TEXT,
    updated_at DATETIME NOT NULL
);

CREATE TABLE model_calls (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    purpose TEXT NOT NULL,
    model TEXT NOT NULL,
    price TEXT,
    tokens_in INTEGER NOT NULL,
    tokens_cached INTEGER NOT NULL,
    tokens_out INTEGER NOT NULL,
    estimated BOOLEAN NOT NULL,
    failed BOOLEAN NOT NULL,
    cost TEXT NOT NULL,
    first_token_us INTEGER NOT NULL,
    duration_us INTEGER NOT NULL,
    created_at DATETIME NOT NULL
);
CREATE INDEX model_calls_user ON model_calls (user_id);

CREATE TABLE usage_days (
    day TEXT NOT NULL,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    model TEXT NOT NULL,
    calls INTEGER NOT NULL,
    chats INTEGER NOT NULL,
    unpriced INTEGER NOT NULL,
    cost_micros INTEGER NOT NULL,
    cost_picos INTEGER NOT NULL,
    answered INTEGER NOT NULL,
    first_token_us INTEGER NOT NULL,
    duration_us INTEGER NOT NULL,
    PRIMARY KEY (day, user_id, model)
) WITHOUT ROWID;
CREATE INDEX usage_days_user ON usage_days (user_id, day);
CREATE INDEX usage_days_unpriced ON usage_days (model, day) WHERE unpriced > 0;

CREATE TABLE turns (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    session_id TEXT NOT NULL,
    model TEXT NOT NULL,
    message TEXT NOT NULL,
    reply TEXT NOT NULL,
    remember BOOLEAN NOT NULL,
    extract_at DATETIME,
    attempts INTEGER NOT NULL,
    erased_facts TEXT NOT NULL,
    created_at DATETIME NOT NULL
);
CREATE INDEX turns_session ON turns (user_id, session_id, id);
CREATE INDEX turns_unfinished ON turns (user_id) WHERE reply = '' OR extract_at IS NOT NULL;

CREATE TABLE memories (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    kind INTEGER NOT NULL,
    slot TEXT NOT NULL,
    content TEXT NOT NULL,
    words TEXT NOT NULL,
    subject TEXT NOT NULL,
    predicate TEXT NOT NULL,
    object TEXT NOT NULL,
    confidence REAL NOT NULL,
    source TEXT NOT NULL,
    session_id TEXT NOT NULL,
    message_id TEXT NOT NULL,
    metadata TEXT NOT NULL,
    created_at DATETIME NOT NULL,
    stated_at DATETIME NOT NULL,
    superseded_at DATETIME
);
CREATE INDEX memories_kind ON memories (user_id, kind, id);
CREATE INDEX memories_slot ON memories (slot);
CREATE UNIQUE INDEX memories_current ON memories (slot) WHERE superseded_at IS NULL;
CREATE INDEX memories_newest ON memories (user_id, stated_at, id) WHERE superseded_at IS NULL;

CREATE TABLE memory_sources (
    memory_id INTEGER NOT NULL REFERENCES memories ON DELETE CASCADE,
    turn_id INTEGER NOT NULL REFERENCES turns ON DELETE CASCADE,
    PRIMARY KEY (memory_id, turn_id)
);
CREATE INDEX memory_sources_turn ON memory_sources (turn_id);

CREATE TABLE memory_vectors (
    memory_id INTEGER PRIMARY KEY REFERENCES memories ON DELETE CASCADE,
    model TEXT NOT NULL,
    vector BLOB NOT NULL
);

-- The index keeps no copy of the text. Its rowid is a recall.Entry. The 0 after an owner keeps the stemmer off it.
CREATE VIRTUAL TABLE memories_fts USING fts5 (
    owner, words, content = '', columnsize = 0, tokenize = "porter unicode61 remove_diacritics 0 categories 'L* N* M*'"
);

-- +goose StatementBegin
CREATE TRIGGER memories_insert AFTER INSERT ON memories BEGIN
    INSERT INTO memories_fts (rowid, owner, words) VALUES (new.id * 4 + new.kind, replace(new.user_id, '-', '') || '0', new.words);
END;
CREATE TRIGGER memories_update AFTER UPDATE OF words ON memories WHEN old.words <> new.words BEGIN
    INSERT INTO memories_fts (memories_fts, rowid, owner, words)
    VALUES ('delete', old.id * 4 + old.kind, replace(old.user_id, '-', '') || '0', old.words);
    INSERT INTO memories_fts (rowid, owner, words) VALUES (new.id * 4 + new.kind, replace(new.user_id, '-', '') || '0', new.words);
END;
CREATE TRIGGER memories_delete AFTER DELETE ON memories BEGIN
    INSERT INTO memories_fts (memories_fts, rowid, owner, words)
    VALUES ('delete', old.id * 4 + old.kind, replace(old.user_id, '-', '') || '0', old.words);
END;
-- This runs after the cascade. Deleted words stay in the index until it is merged.
CREATE TRIGGER memories_purge AFTER DELETE ON users BEGIN
    INSERT INTO memories_fts (memories_fts) VALUES ('optimize');
END;
-- +goose StatementEnd
