package cli

import (
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// A script must not take a conditional row for an allowed one. So in text its
// names are always quoted and it has a mark, which no allowed row can look like,
// whole or split into words. In JSON it is under a key of its own.

const conditionalHelp = `A row that an assertion could change is marked (conditional) and has its names in
quotes. In JSON it is under the key "conditional". --assume settles it.`

const conditionalMark = "(conditional)"

type conditionalRow struct {
	Row any `json:"conditional"`
}

func isEmpty(set aclsql.PrivilegeSet) bool { return !set.AllBut && len(set.Names) == 0 }

func conditionalText(set aclsql.PrivilegeSet) string {
	quoted := make([]string, len(set.Names))
	for i, name := range set.Names {
		quoted[i] = strconv.Quote(name)
	}
	return setText(set.AllBut, strings.Join(quoted, ", ")) + " " + conditionalMark
}

func (a *app) noteConditional(rows int) {
	if rows > 0 {
		a.note("note: %s could go either way, by an assertion that only the application can run: 'aclsql explain' names it, and --assume settles it",
			count(rows, "conditional row"))
	}
}
