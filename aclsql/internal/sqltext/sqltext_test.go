package sqltext_test

import (
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

func TestSQLIsSplitAsSQLiteSplitsIt(t *testing.T) {
	for sql, want := range map[string][]string{
		"a$1.é->>'it''s -- '/* ' */-- '\n[x y]": {"a$1", ".", "é", "-", ">", ">", "'it''s -- '", "[x y]"},
		"\"a\"\"\"`b`''/*/ x":                   {`"a"""`, "`b`", "''"},
		"'a''b [c":                              {"'", "a", "''", "b", "[", "c"},
	} {
		var got []string
		for _, token := range sqltext.Tokens(sql) {
			got = append(got, token.Text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
}

func TestOnlyASCIILettersAreFolded(t *testing.T) {
	if !sqltext.SameName("Is_Aé", "iS_aé") || sqltext.SameName("é", "É") || sqltext.SameName("@", "`") {
		t.Error("names are compared otherwise than in SQLite")
	}
}
