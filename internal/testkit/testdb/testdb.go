// Package testdb gives each test a database of its own: SQLite, or PostgreSQL
// when TEND_TEST_DATABASE_URL names a server on which it may create databases.
package testdb

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tend/models"
	"tend/models/accounts"
	"tend/models/meds"
	"tend/models/messages"
)

// PostgresURL returns the URL of a new, empty database, or "" when tests run on SQLite.
func PostgresURL(t testing.TB) string {
	server := os.Getenv("TEND_TEST_DATABASE_URL")
	if server == "" {
		return ""
	}
	admin, err := sql.Open("pgx", server)
	require.NoError(t, err)
	admin.SetMaxIdleConns(0)
	name := "tend_test_" + strings.ToLower(rand.Text())
	_, err = admin.Exec("CREATE DATABASE " + name)
	require.NoError(t, err)
	t.Cleanup(func() {
		_, err := admin.Exec("DROP DATABASE " + name + " WITH (FORCE)")
		require.NoError(t, err)
		require.NoError(t, admin.Close())
	})
	address, err := url.Parse(server)
	require.NoError(t, err)
	address.Path = name
	return address.String()
}

// DB is a store, and a way to look underneath it.
type DB struct {
	*models.Store
	models.Domains
	Source models.Source
	T      testing.TB
}

// Open returns a new, migrated database.
func Open(t testing.TB) *DB {
	source := models.Source{URL: PostgresURL(t), File: filepath.Join(t.TempDir(), "tend.db"), Throwaway: true}
	if source.URL == "" {
		file, err := migrated()
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(source.File, file, 0o600))
	}
	return OpenAt(t, source)
}

// migrated is an empty SQLite database. Migrating one for each test would take seconds under the race detector.
var migrated = sync.OnceValues(func() (file []byte, err error) {
	folder, err := os.MkdirTemp("", "tend-testdb")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	store, err := models.Open(context.Background(), models.Source{File: filepath.Join(folder, "tend.db"), Throwaway: true})
	if err != nil {
		return nil, err
	}
	if err := errors.Join(store.Domains.DB.Snapshot(context.Background(), filepath.Join(folder, "copy.db")), store.Close()); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(folder, "copy.db"))
})

// OpenAt opens a given database until the test ends.
func OpenAt(t testing.TB, source models.Source) *DB {
	store, err := models.Open(context.Background(), source)
	require.NoError(t, err)
	store.Key = []byte("a key for tests only")
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return &DB{store, store.Domains, source, t}
}

// Column runs SQL and returns the first column of its rows, as text.
func (db *DB) Column(query string) []string {
	db.T.Helper()
	driver, address := "pgx", db.Source.URL
	if address == "" {
		driver, address = "sqlite", "file:"+url.PathEscape(db.Source.File)+"?_pragma=busy_timeout(10000)"
	}
	pool, err := sql.Open(driver, address)
	require.NoError(db.T, err)
	defer func() { require.NoError(db.T, pool.Close()) }()
	rows, err := pool.Query(query)
	require.NoError(db.T, err)
	values := []string{}
	for rows.Next() {
		var value string
		require.NoError(db.T, rows.Scan(&value))
		values = append(values, value)
	}
	require.NoError(db.T, rows.Err())
	return values
}

// Password is that of every account made by AddUser.
const Password = "correct horse"

// AddUser makes the account name@example.com.
func (db *DB) AddUser(name string, role accounts.Role, tz string) *accounts.User {
	db.T.Helper()
	user, err := db.Accounts.CreateUser(context.Background(), accounts.UserInput{
		ProfileInput: accounts.ProfileInput{Name: &name, TZ: &tz},
		Email:        new(name + "@example.com"), Password: new(Password), Role: new(string(role)),
	})
	require.NoError(db.T, err)
	return user
}

// Clock is a clock that stands still until it is set.
type Clock struct{ now atomic.Pointer[time.Time] }

// Now returns the time last set.
func (c *Clock) Now() time.Time { return *c.now.Load() }

// Set moves the clock.
func (c *Clock) Set(t time.Time) { c.now.Store(&t) }

// Add moves the clock on.
func (c *Clock) Add(d time.Duration) { c.Set(c.Now().Add(d)) }

// Time reads an RFC 3339 time that is known to be good.
func Time(s string) time.Time {
	t, err := time.Parse(time.RFC3339, s)
	if err != nil {
		panic(err)
	}
	return t.UTC()
}

// TablesQuery lists Tend's own tables in SQLite.
const TablesQuery = "SELECT name FROM pragma_table_list WHERE type = 'table' AND name NOT LIKE 'sqlite_%' AND name <> 'goose_db_version'"

// Released returns a copy of the SQLite database that a release wrote, from models/testdata.
func Released(t testing.TB, release string) models.Source {
	_, thisFile, _, _ := runtime.Caller(0)
	packed, err := os.ReadFile(filepath.Join(filepath.Dir(thisFile), "../../../models/testdata", release+".db.gz"))
	require.NoError(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	data, err := io.ReadAll(reader)
	require.NoError(t, err)
	source := models.Source{File: filepath.Join(t.TempDir(), "tend.db"), Throwaway: true}
	require.NoError(t, os.WriteFile(source.File, data, 0o600))
	return source
}

// TakeDoseSteps does what some people's Dose workflows would do now, and returns the attempts to make.
func (db *DB) TakeDoseSteps(channels []messages.Channel, userIDs ...string) []*messages.Attempt {
	db.T.Helper()
	started, err := db.Meds.TakeDoseSteps(context.Background(), meds.DoseBatch{UserIDs: userIDs}, channels)
	require.NoError(db.T, err)
	require.Empty(db.T, started.Failed)
	return started.Attempts
}
