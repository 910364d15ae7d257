package policyfile_test

import (
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/policyfile"
)

func TestARowWithAMillionCellsIsRefused(t *testing.T) {
	padded := "role,parent\n" + strings.Repeat("a"+strings.Repeat(",", 16_000)+"\n", 70)
	_, err := policyfile.ReadTables(t.Context(), source("p", padded+strings.Repeat(",", 1_100_000)))
	problems(t, err, "p:72: too large: this row has over 1000000 cells")
}
