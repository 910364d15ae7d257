package aclsql

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// noRow is the condition that comes with an error. GORM would take a bare number for a primary key.
const noRow = "(0)"

// Where returns a condition for the application's own query, which is 1 for the rows of a bound table
// on which the asker has privilege, and 0 for the others. The table is written "issues", or "issues i" with the alias
// that the query gives it. It must be read in place, or be copied and give one resource for each row (see package bind).
//
//	cond, err := acl.As(user).Where(ctx, "view", "issues i")
//	rows, err := db.QueryContext(ctx, "SELECT i.id FROM issues i WHERE i.project_id = ? AND "+cond, project)
//
// The condition has no placeholders, and is over the table's own columns, so that its indexes serve. The stored policy
// is decided now, as by a check, so call Where for each query and do not keep the result. A row is kept only if it is
// allowed whatever the assertions return. With an error, cond keeps no row.
func (s Asker) Where(ctx context.Context, privilege, table string) (cond string, err error) {
	name, alias, err := splitTable(table)
	if err != nil {
		return noRow, err
	}
	ask, err := s.acl.ask(ctx, Request{s.role, ResourceName(All), privilege})
	if err != nil {
		return noRow, err
	}
	err = s.acl.resolve(ctx, func(ctx context.Context, q store.Queries) (err error) {
		cond, err = s.acl.resolver.Where(ctx, q, ask, name, sqltext.Name(alias))
		return err
	})
	if err != nil {
		return noRow, err
	}
	return cond, nil
}

// splitTable reads a table as FROM would have it.
func splitTable(text string) (table, alias string, _ error) {
	words := sqltext.Tokens(text)
	if len(words) > 2 && sqltext.SameName(words[0].Name(), "main") && words[1].Is(".") {
		words = words[2:]
	}
	if len(words) == 3 && words[1].Is("AS") {
		words = slices.Delete(words, 1, 2)
	}
	if len(words) == 0 || len(words) > 2 || slices.ContainsFunc(words, func(t sqltext.Token) bool { return !t.IsName() }) {
		return "", "", fmt.Errorf(`%.60q is not a table: write "issues", or "issues i" with an alias`, text)
	}
	if alias = words[len(words)-1].Name(); strings.HasPrefix(strings.ToLower(alias), "acl_") {
		return "", "", fmt.Errorf("%.60q cannot be used: names that start with acl_ are for the condition's own subqueries", text)
	}
	return words[0].Name(), alias, nil
}
