package testdb

import (
	"bytes"
	"os"
	"strings"

	"github.com/stretchr/testify/require"
)

// Traces lists where each ASCII word is still to be found, in any letter case: in
// SQLite's files, free space included, or in PostgreSQL's tables.
func (db *DB) Traces(words ...string) (found []string) {
	db.T.Helper()
	places := map[string][]byte{}
	if db.Source.URL == "" {
		for _, file := range []string{db.Source.File, db.Source.File + "-wal"} {
			content, err := os.ReadFile(file)
			if !os.IsNotExist(err) {
				require.NoError(db.T, err)
			}
			places[file] = content
		}
	} else {
		for _, table := range db.Column("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") {
			places[table] = []byte(strings.Join(db.Column("SELECT t::text FROM "+table+" t"), "\n"))
		}
	}
	for place, content := range places {
		for i, b := range content { // bytes.ToLower is slow on what is not text
			if 'A' <= b && b <= 'Z' {
				content[i] += 'a' - 'A'
			}
		}
		for _, word := range words {
			if bytes.Contains(content, []byte(strings.ToLower(word))) {
				found = append(found, word+" in "+place)
			}
		}
	}
	return found
}
