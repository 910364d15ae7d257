package binding

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Scans warns of each lookup in a table in place that would read it through, with the index that mends that.
// It also warns of names that a copy would keep apart.
func Scans(ctx context.Context, conn db.DBTX, tables []*Table) (found Problems, _ error) {
	rows := rowsInPlace(RowsInPlace(tables))
	for _, t := range tables {
		if !t.InPlace {
			continue
		}
		var asked []inplace.Expr
		for _, e := range t.Entries {
			for _, l := range (definer{t, ctx, conn}).lookups(e, rows) {
				if len(t.columnsIn(l.key.On("r"))) == 0 || slices.Contains(asked, l.key) {
					continue
				}
				asked = append(asked, l.key)
				if scans, err := t.scans(ctx, conn, l.key); err != nil {
					return nil, err
				} else if scans {
					found.add(e.Line, "%s would read all of the table %q: run %s", l.by, t.Name, t.createIndex("INDEX", strings.ReplaceAll(string(l.key), inplace.Mark, "")))
				}
			}
			if e.Ambiguities() != nil {
				found.add(e.Line, "rows with different values could give one name here, and a table in place is not checked for that: put a character between them that neither can have")
			}
		}
	}
	return found, nil
}

type lookup struct {
	by  string
	key inplace.Expr
}

func (w definer) lookups(e *Entry, rows rowsInPlace) (all []lookup) {
	if e.Kind == Resource {
		all = []lookup{{"each check", w.under(e.Names[0], e).Key}}
		for _, parent := range e.Parents {
			all = append(all, lookup{"a list of what a role may see", w.under(parent, rows.of(parent)).Key})
		}
	} else if r := w.rule(e, rows.of(e.Names[1])); r.Table != "" {
		if all = []lookup{{"each check", r.Resource.Key}}; !e.Restricts() {
			all = append(all, lookup{"a list of what a role may see", r.Role.Key})
		}
	}
	return all
}

func (t *Table) scans(ctx context.Context, conn db.DBTX, key inplace.Expr) (scans bool, err error) {
	query := "EXPLAIN QUERY PLAN SELECT 1 FROM main." + sqltext.Name(t.Name) + " r WHERE " + key.On("r") + " = ?"
	err = each(ctx, conn, query, "", func(rows *sql.Rows) error {
		var step string
		err := rows.Scan(new(int), new(int), new(int), &step)
		scans = scans || strings.HasPrefix(step, "SCAN") || strings.Contains(step, "ANY(")
		return err
	})
	return scans, err
}
