package models_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"tend/internal/testdb"
)

func TestAnUpgradeClearsWhatWasDeletedBeforeIt(t *testing.T) {
	old := &testdb.DB{Source: unpack(t, "testdata/2026-12.db.gz"), T: t}
	old.Column("INSERT INTO markers VALUES ('note', 'Zanzibar' || hex(zeroblob(9000)) || 'Xarelto')")
	old.Column("DELETE FROM markers WHERE name = 'note'")
	require.NotEmpty(t, old.Traces("Xarelto"))
	require.Empty(t, testdb.OpenAt(t, old.Source).Traces("Zanzibar", "Xarelto"))
}
