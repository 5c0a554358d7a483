-- +goose Up
CREATE TABLE patterns (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    medication_id INTEGER NOT NULL REFERENCES medications ON DELETE CASCADE,
    sequence TEXT NOT NULL,
    start_date TEXT NOT NULL,
    end_date TEXT NOT NULL,
    notes TEXT NOT NULL,
    voided BOOLEAN NOT NULL,
    created_at DATETIME NOT NULL,
    updated_at DATETIME NOT NULL
);
CREATE INDEX patterns_medication ON patterns (medication_id);

CREATE TABLE holds (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    medication_id INTEGER NOT NULL REFERENCES medications ON DELETE CASCADE,
    start_date TEXT NOT NULL,
    end_date TEXT NOT NULL,
    reason TEXT NOT NULL
);
CREATE INDEX holds_medication ON holds (medication_id);

CREATE TABLE caregivers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    patient_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    email TEXT NOT NULL,
    user_id TEXT REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    status TEXT NOT NULL,
    created_at DATETIME NOT NULL,
    UNIQUE (patient_id, email)
);
CREATE INDEX caregivers_user ON caregivers (user_id);
CREATE INDEX caregivers_email ON caregivers (email);
