package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"tend/internal/auth"
	"tend/models"
)

// dataFile returns the path of a file in the data folder, which only its owner may enter.
func (s settings) dataFile(name string) (string, error) {
	if err := os.MkdirAll(s.data, 0o700); err != nil {
		return "", fmt.Errorf("TEND_DATA: %w", err)
	}
	return filepath.Abs(filepath.Join(s.data, name))
}

// lock claims one role in the data folder for this process. The system frees it when the process dies.
func (s settings) lock(role string) (unlock func() error, err error) {
	path, err := s.dataFile(role + ".lock")
	if err != nil {
		return nil, err
	}
	lock := flock.New(path)
	got, err := lock.TryLock()
	if err == nil && !got {
		err = fmt.Errorf("another Tend is already running on %s", filepath.Dir(path))
	}
	if err != nil {
		return nil, fmt.Errorf("TEND_DATA: %w", err)
	}
	return lock.Unlock, nil
}

func (s settings) openStore(ctx context.Context) (store *models.Store, err error) {
	source, name := models.Source{URL: s.databaseURL}, "TEND_DATABASE_URL"
	if source.URL == "" {
		if source.File, err = s.dataFile(databaseFile); err != nil {
			return nil, err
		}
		name = source.File
		if err := createPrivate(source.File); err != nil {
			return nil, fmt.Errorf("TEND_DATA: %w", err)
		}
	}
	if store, err = models.Open(ctx, source); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	store.Settings = s.rules
	return store, nil
}

// createPrivate makes a missing file, because SQLite would make it readable by all.
func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}

// storedKey returns TEND_SECRET, or else the data folder's own.
func (s settings) storedKey() (auth.Key, error) {
	if s.secret != "" {
		return auth.Key(s.secret), nil
	}
	path := filepath.Join(s.data, keyFile)
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	secret, err := parseSecret(strings.TrimSpace(string(stored)))
	if err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	return auth.Key(secret), nil
}

// giveKey gives a store the secret that it signs and seals with.
func (s settings) giveKey(_ context.Context, store *models.Store) (err error) {
	store.Key, err = s.key()
	return err
}

// key is storedKey, and makes one on first use.
func (s settings) key() (auth.Key, error) {
	if key, err := s.storedKey(); !errors.Is(err, os.ErrNotExist) {
		return key, err
	}
	path, err := s.dataFile(keyFile)
	if err == nil {
		err = writeOnce(path, rand.Text()+rand.Text()+"\n")
	}
	if err != nil {
		return nil, err
	}
	return s.storedKey()
}

// writeOnce makes a whole file appear at once. Of two processes that race, the first wins.
func writeOnce(path, text string) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".draft")
	if err != nil {
		return err
	}
	_, err = draft.WriteString(text)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		if err = os.Link(draft.Name(), path); errors.Is(err, os.ErrExist) {
			err = nil
		}
	}
	return errors.Join(err, os.Remove(draft.Name()))
}
