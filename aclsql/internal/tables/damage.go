package tables

import (
	"cmp"
	"context"
	"fmt"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

// Dangling is a row that no complete statement leaves. It has the fields of aclsql.DanglingRow.
type Dangling struct {
	Table   string
	Key     []string
	Problem string
}

// FindDangling lists the rows that name something missing, and one resource of each cycle.
func FindDangling(ctx context.Context, q *db.Queries, version int) (found []Dangling, err error) {
	const firstWithRenames, firstWithForbids = 4, 5
	var (
		half    []db.ListHalfRenamedRow
		forbids []db.ListDanglingForbidsRow
	)
	if version >= firstWithRenames {
		half, err = q.ListHalfRenamed(ctx)
	}
	if version >= firstWithForbids && err == nil {
		forbids, err = q.ListDanglingForbids(ctx)
	}
	rules, err1 := q.ListDanglingRules(ctx)
	links, err2 := q.ListDanglingLinks(ctx)
	resources, err3 := q.AllResources(ctx)
	if err := cmp.Or(err, err1, err2, err3); err != nil {
		return nil, err
	}
	missing := func(table string, kind search.Kind, name string, key ...string) {
		problem := fmt.Sprintf("the %s %q does not exist", kind, name)
		for _, h := range half {
			if h.Kind == string(kind) && h.Name == name {
				problem = fmt.Sprintf("the %s %q was renamed to %q, and this row did not follow", kind, name, h.NewName)
			}
		}
		found = append(found, Dangling{table, key, problem})
	}

	for _, l := range links {
		name := l.Parent
		if l.RoleMissing {
			name = l.Role
		}
		missing("acl_role_parents", search.KindRole, name, l.Role, l.Parent)
	}
	parents := make(map[string]string, len(resources))
	for _, r := range resources {
		parents[r.Name] = r.Parent.String
	}
	reachedFrom := make(map[string]int, len(resources))
	for i, r := range resources {
		if _, ok := parents[r.Parent.String]; r.Parent.Valid && !ok {
			missing("acl_resources", search.KindResource, r.Parent.String, r.Name)
		}
		at := r.Name
		for ; at != "" && reachedFrom[at] == 0; at = parents[at] {
			reachedFrom[at] = i + 1
		}
		if reachedFrom[at] == i+1 {
			found = append(found, Dangling{"acl_resources", []string{at}, "it is its own ancestor"})
		}
	}
	lacksOne := func(table string, r db.ListDanglingRulesRow) {
		kind, name := search.KindResource, r.Resource
		if r.RoleMissing {
			kind, name = search.KindRole, r.Role
		}
		missing(table, kind, name, r.Role, r.Resource, r.Privilege)
	}
	for _, r := range rules {
		lacksOne("acl_rules", r)
	}
	for _, f := range forbids {
		lacksOne("acl_forbids", db.ListDanglingRulesRow(f))
	}
	return found, nil
}
