package inplace

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Children returns at least the first n rows after a name that are directly under a resource.
func (d *Definitions) Children(ctx context.Context, q Querier, resource, after string, n int64) (names []string, _ error) {
	for _, t := range d.Tables {
		for _, parent := range t.Parents {
			for _, key := range parent.Keys([]string{resource}) {
				query := fmt.Sprintf("SELECT %s FROM %s WHERE %s AND %s = ?2 AND %s AND %s > ?3 ORDER BY 1 LIMIT ?4",
					asText(t.Resource.On("r")), from(t.Name, "r"), parent.is("r", "?1"), t.parent("r"), t.Where.On("r"), t.Resource.On("r"))
				if err := texts(ctx, q, func(row []string) { names = append(names, row[0]) }, query, key, resource, after, n); err != nil {
					return nil, err
				}
			}
		}
	}
	return names, nil
}

// Waiting is a row whose deny or forbid names a missing role, or a row in place that is not there.
type Waiting struct{ Table, Key, Effect, Role, Resource, Privilege, Missing string }

// WaitingDenies returns at most n of those that have not ended, or all if n is negative. It reads the tables through.
func (d *Definitions) WaitingDenies(ctx context.Context, q Querier, n int64) (found []Waiting, _ error) {
	for _, t := range d.Tables {
		for _, r := range t.Rules {
			if r.Effect == "allow" || r.Table == "" && r.Role == (Name{Prefix: "*"}) {
				continue
			}
			table, role, resource := t.Name, r.Role.On("r"), r.Resource.On("r")
			missing := fmt.Sprintf("CASE WHEN %s <> '*' AND NOT EXISTS (SELECT 1 FROM acl_roles o WHERE o.name = %[1]s) THEN %[1]s", role)
			if r.Table != "" {
				table = r.Table
				missing += fmt.Sprintf(" WHEN NOT EXISTS (SELECT 1 FROM %s WHERE %s) THEN %s", from(t.Name, "t"), t.is("t", r.Resource.key("r")), resource)
			}
			columns := []string{"quote(" + r.Resource.Key.On("r") + ")", role, resource, r.Privilege.On("r"), missing + " END"}
			query := fmt.Sprintf("SELECT %s FROM %s WHERE %s AND %s AND %s NOTNULL LIMIT %d",
				asText(strings.Join(columns, ", "+asText(""))), from(table, "r"), r.Where.On("r"), r.lasts("r"), strings.Join(columns, " || "), n)
			err := texts(ctx, q, func(row []string) {
				if n < 0 || int64(len(found)) < n {
					found = append(found, Waiting{table, row[0], r.Effect, row[1], row[2], row[3], row[4]})
				}
			}, query)
			if err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}

// lasts is whether the rule of a row has not ended when the query runs.
func (r Rule) lasts(row string) string {
	if r.Until == "" {
		return "1"
	}
	return r.Until.On(row) + " > strftime('%Y-%m-%dT%H:%M:%SZ')"
}

// StateDenies calls each with every deny of the entries that have a where or the role All. entry is the same for one list of privileges.
func (d *Definitions) StateDenies(ctx context.Context, q Querier, each func(table, entry, role, resource, privilege string)) error {
	for _, t := range d.Tables {
		for _, r := range t.Rules {
			if r.Effect != "deny" || r.Where == "" && r.Role != (Name{Prefix: "*"}) {
				continue
			}
			table, entry := cmp.Or(r.Table, t.Name), fmt.Sprint(r.Role, r.Resource, r.Where)
			columns := []string{r.Role.On("r"), r.Resource.On("r"), r.Privilege.On("r")}
			err := texts(ctx, q, func(row []string) { each(table, entry, row[0], row[1], row[2]) },
				"SELECT "+sqltext.Join(columns, ", ", asText)+" FROM "+from(table, "r")+" WHERE "+r.Where.On("r"))
			if err != nil {
				return err
			}
		}
	}
	return nil
}
