-- +goose Up
CREATE TABLE medications (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    dose TEXT NOT NULL,
    unit TEXT NOT NULL,
    notes TEXT NOT NULL,
    start_date TEXT NOT NULL,
    end_date TEXT NOT NULL,
    stock TEXT,
    refill_warning_days INTEGER NOT NULL,
    refills INTEGER NOT NULL,
    planned_through DATETIME NOT NULL,
    removed BOOLEAN NOT NULL,
    created_at DATETIME NOT NULL,
    updated_at DATETIME NOT NULL
);
CREATE INDEX medications_user ON medications (user_id);

CREATE TABLE reminders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    medication_id INTEGER NOT NULL REFERENCES medications ON DELETE CASCADE,
    position INTEGER NOT NULL,
    label TEXT NOT NULL,
    clock INTEGER NOT NULL,
    weekdays INTEGER NOT NULL,
    every_days INTEGER NOT NULL,
    anchor TEXT NOT NULL,
    share TEXT NOT NULL,
    follow_up_minutes INTEGER NOT NULL,
    removed BOOLEAN NOT NULL
);
CREATE INDEX reminders_medication ON reminders (medication_id);

CREATE TABLE doses (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    medication_id INTEGER REFERENCES medications ON DELETE CASCADE,
    reminder_id INTEGER REFERENCES reminders ON DELETE CASCADE,
    origin TEXT NOT NULL,
    day TEXT NOT NULL,
    name TEXT NOT NULL,
    label TEXT NOT NULL,
    amount TEXT,
    unit TEXT NOT NULL,
    day_total TEXT,
    pattern_day INTEGER NOT NULL,
    pattern_length INTEGER NOT NULL,
    instructions TEXT NOT NULL,
    status TEXT NOT NULL,
    scheduled_for DATETIME NOT NULL,
    follow_up_minutes INTEGER NOT NULL,
    follow_up_at DATETIME NOT NULL,
    followed_up BOOLEAN NOT NULL,
    miss_at DATETIME NOT NULL,
    snoozes INTEGER NOT NULL,
    own_bot BOOLEAN NOT NULL,
    next_at DATETIME,
    fired BOOLEAN NOT NULL,
    not_reminded BOOLEAN NOT NULL,
    held BOOLEAN NOT NULL,
    from_stock TEXT,
    escalation_id TEXT NOT NULL,
    told_status TEXT NOT NULL,
    answered_at DATETIME,
    note TEXT NOT NULL
);
CREATE UNIQUE INDEX doses_slot ON doses (reminder_id, day) WHERE origin = 'planned';
CREATE INDEX doses_user_day ON doses (user_id, day);
CREATE INDEX doses_medication_day ON doses (medication_id, day);
CREATE INDEX doses_escalation ON doses (escalation_id) WHERE escalation_id <> '';
CREATE INDEX doses_next ON doses (next_at, id) WHERE next_at IS NOT NULL;
CREATE INDEX doses_open ON doses (user_id, scheduled_for) WHERE status IN ('scheduled', 'reminded');

CREATE TABLE dose_log (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    dose_id INTEGER NOT NULL REFERENCES doses ON DELETE CASCADE,
    event TEXT NOT NULL,
    channel TEXT NOT NULL,
    external_id TEXT NOT NULL,
    amount TEXT,
    minutes_late INTEGER,
    notes TEXT NOT NULL,
    occurred_at DATETIME NOT NULL,
    created_at DATETIME NOT NULL
);
CREATE INDEX dose_log_dose ON dose_log (dose_id);

CREATE TABLE dose_log_keys (
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    channel TEXT NOT NULL,
    event TEXT NOT NULL,
    external_id TEXT NOT NULL,
    log_id INTEGER NOT NULL REFERENCES dose_log ON DELETE CASCADE,
    PRIMARY KEY (user_id, channel, event, external_id)
);
CREATE INDEX dose_log_keys_log ON dose_log_keys (log_id);

CREATE TABLE dose_deliveries (
    dose_id INTEGER NOT NULL REFERENCES doses ON DELETE CASCADE,
    delivery_id INTEGER NOT NULL REFERENCES deliveries ON DELETE CASCADE,
    PRIMARY KEY (dose_id, delivery_id)
);
CREATE INDEX dose_deliveries_delivery ON dose_deliveries (delivery_id);
