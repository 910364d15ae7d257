// Package tables reads entries from the policy's tables and writes plans to them.
//
// It may assume that its caller holds a transaction and has checked every name.
// It touches only the released tables, and leaves the rest to their triggers.
package tables

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

const (
	// Batch is how many names go into one statement.
	Batch = 4096
	// NoLimit is SQLite's LIMIT for all rows.
	NoLimit = -1
)

// Export reads the whole policy, ordered by name.
func Export(ctx context.Context, q *db.Queries) (change.Policy, error) {
	roles, err := q.AllRoles(ctx)
	if err != nil {
		return change.Policy{}, err
	}
	resources, err := q.AllResources(ctx)
	if err != nil {
		return change.Policy{}, err
	}
	rules, err := q.ListRules(ctx, db.ListRulesParams{MaxRows: NoLimit})
	if err != nil {
		return change.Policy{}, err
	}
	return change.Policy{Roles: roleEntries(roles), Resources: resourceEntries(resources), Rules: ruleEntries(rules)}, nil
}

// roleEntries folds rows that are ordered by name and position.
func roleEntries[Row db.AllRolesRow | db.GetRolesRow](rows []Row) []change.Role {
	entries := []change.Role{}
	for _, r := range rows {
		row := db.AllRolesRow(r)
		if n := len(entries); n == 0 || entries[n-1].Name != row.Name {
			entries = append(entries, change.Role{Name: row.Name})
		}
		if last := &entries[len(entries)-1]; row.Parent.Valid {
			last.Parents = append(last.Parents, row.Parent.String)
		}
	}
	return entries
}

func resourceEntries(rows []db.AclResource) []change.Resource {
	entries := make([]change.Resource, len(rows))
	for i, row := range rows {
		entries[i] = change.Resource{Name: row.Name, Parent: cmp.Or(row.Parent.String, search.All)}
	}
	return entries
}

func ruleEntries(rows []db.AclRule) []change.Rule {
	entries := make([]change.Rule, len(rows))
	for i, row := range rows {
		key := change.Key{Role: row.Role, Resource: row.Resource, Privilege: row.Privilege}
		entries[i] = change.Rule{Key: key, Effect: row.Effect, Assertion: row.Assertion.String}
	}
	return entries
}

// Stored reads what [change.Compare] needs, so that a small write to a large policy stays cheap.
func Stored(ctx context.Context, q *db.Queries, want *change.Index, everything bool) (*change.Index, error) {
	if everything {
		p, err := Export(ctx, q)
		return change.NewIndex(p), err
	}
	var ruleRoles, ruleResources []string
	for _, r := range want.Rules {
		ruleRoles, ruleResources = append(ruleRoles, r.Role), append(ruleResources, r.Resource)
	}

	var p change.Policy
	err := gather(want.RoleParents, ruleRoles, func(names string, found func(string, []string)) error {
		rows, err := q.GetRoles(ctx, names)
		for _, e := range roleEntries(rows) {
			p.Roles = append(p.Roles, e)
			found(e.Name, e.Parents)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	err = gather(want.ResourceParents, ruleResources, func(names string, found func(string, []string)) error {
		rows, err := q.GetResources(ctx, names)
		for _, e := range resourceEntries(rows) {
			p.Resources = append(p.Resources, e)
			found(e.Name, e.Parents())
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for rules := range slices.Chunk(want.Rules, Batch) {
		triples := make([]string, len(rules))
		for i, r := range rules {
			triples[i] = JSONList(r.Role, r.Resource, r.Privilege)
		}
		rows, err := q.GetRules(ctx, "["+strings.Join(triples, ",")+"]")
		if err != nil {
			return nil, err
		}
		p.Rules = append(p.Rules, ruleEntries(rows)...)
	}
	return change.NewIndex(p), nil
}

// gather fetches the entries of want, their parents and the extra names. Only
// new parents for a stored entry can close a cycle through other stored ones,
// so only then does it go on to all ancestors.
func gather(want map[string][]string, extra []string, fetch func(names string, found func(name string, parents []string)) error) error {
	asked := map[string]bool{search.All: true}
	var next []string
	ask := func(names ...string) {
		for _, name := range names {
			if !asked[name] {
				asked[name] = true
				next = append(next, name)
			}
		}
	}
	ask(slices.Collect(maps.Keys(want))...)
	for _, parents := range want {
		ask(parents...)
	}
	ask(extra...)

	moved := false
	found := func(name string, parents []string) {
		if wanted, ok := want[name]; !ok {
			ask(parents...)
		} else if !slices.Equal(wanted, parents) {
			moved = true
		}
	}
	for first := true; len(next) > 0 && (first || moved); first = false {
		level := next
		next = nil
		slices.Sort(level)
		for names := range slices.Chunk(level, Batch) {
			if err := fetch(JSONList(names...), found); err != nil {
				return err
			}
		}
	}
	return nil
}
