// Package tables reads entries from the policy's tables and writes plans to them.
//
// It may assume that its caller holds a transaction and has checked every name.
// It touches only the public tables, and leaves the rest to their triggers.
package tables

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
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
	rules, err := q.AllRules(ctx)
	if err != nil {
		return change.Policy{}, err
	}
	p := change.Policy{Resources: resourceEntries(resources), Rules: ruleEntries(rules)}
	addRoles(&p, roles)
	if p.Forbids, err = AllForbids(ctx, q); err == nil {
		p.Bundles, err = Bundles(ctx, q, "", NoLimit)
	}
	return p, err
}

// addRoles folds rows that are ordered by name and position, and returns the new entries.
func addRoles[Row db.AllRolesRow | db.GetRolesRow](p *change.Policy, rows []Row) []change.Role {
	first := len(p.Roles)
	for _, r := range rows {
		row := db.AllRolesRow(r)
		if n := len(p.Roles); n == first || p.Roles[n-1].Name != row.Name {
			p.Roles = append(p.Roles, change.Role{Name: row.Name})
		}
		if last := &p.Roles[len(p.Roles)-1]; row.Parent.Valid {
			last.Parents = append(last.Parents, row.Parent.String)
			p.SetLinkEnd(change.Link{Role: row.Name, Parent: row.Parent.String}, Until(row.Until))
		}
	}
	return p.Roles[first:]
}

// Bundles reads at most n bundles after a name.
func Bundles(ctx context.Context, q *db.Queries, after string, n int64) ([]change.Bundle, error) {
	rows, err := q.ListBundles(ctx, db.ListBundlesParams{After: after, MaxRows: n})
	return bundleEntries(rows), err
}

// BundleMembers reads the members of a bundle, of which another privilege has none.
func BundleMembers(ctx context.Context, q *db.Queries, name string) ([]string, error) {
	rows, err := q.GetBundles(ctx, sqltext.JSONList(name))
	if len(rows) == 0 {
		return nil, err
	}
	return bundleEntries(rows)[0].Privileges, err
}

// bundleEntries folds rows that are ordered by bundle.
func bundleEntries(rows []db.AclBundle) (entries []change.Bundle) {
	for _, row := range rows {
		if n := len(entries); n == 0 || entries[n-1].Name != row.Bundle {
			entries = append(entries, change.Bundle{Name: row.Bundle})
		}
		last := &entries[len(entries)-1]
		last.Privileges = append(last.Privileges, row.Privilege)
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

type ruleRow interface {
	db.AllRulesRow | db.GetRulesRow | db.GetRulesBetweenRow | db.GetRulesOfRolesRow | db.GetRulesOnResourcesRow
}

func ruleEntries[Row ruleRow](rows []Row) []change.Rule {
	entries := make([]change.Rule, len(rows))
	for i, r := range rows {
		row := db.AllRulesRow(r)
		key := change.Key{Role: row.Role, Resource: row.Resource, Privilege: row.Privilege}
		entries[i] = change.Rule{Key: key, Effect: row.Effect, Assertion: row.Assertion.String, Until: Until(row.Until)}
	}
	return entries
}

// Stored reads what [change.Compare] needs, so that a small write to a large policy stays cheap.
func Stored(ctx context.Context, q *db.Queries, want *change.Index, everything bool) (*change.Index, error) {
	if everything {
		p, err := Export(ctx, q)
		return change.NewIndex(p), err
	}
	ruleRoles, ruleResources := make([]string, len(want.Rules)), make([]string, len(want.Rules))
	for i, r := range want.Rules {
		ruleRoles[i], ruleResources[i] = r.Role, r.Resource
	}
	for _, f := range want.Forbids {
		ruleRoles, ruleResources = append(ruleRoles, f.Role), append(ruleResources, f.Resource)
	}

	var p change.Policy
	err := gather(want.RoleParents, ruleRoles, false, func(names string, found func(string, []string)) error {
		rows, err := q.GetRoles(ctx, names)
		for _, e := range addRoles(&p, rows) {
			found(e.Name, e.Parents)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	err = gather(want.ResourceParents, ruleResources, false, func(names string, found func(string, []string)) error {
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
	// Other bundles may already include one that is new.
	err = gather(want.BundleMembers, nil, true, func(names string, found func(string, []string)) error {
		rows, err := q.GetBundles(ctx, names)
		for _, e := range bundleEntries(rows) {
			p.Bundles = append(p.Bundles, e)
			found(e.Name, e.Privileges)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for rules := range slices.Chunk(want.Rules, Batch) {
		rows, err := q.GetRules(ctx, jsonKeys(rules))
		if err != nil {
			return nil, err
		}
		if p.Rules == nil && len(rows) > Batch/2 { // most are stored, as when a file is applied again
			p.Rules = make([]change.Rule, 0, len(want.Rules))
		}
		p.Rules = append(p.Rules, ruleEntries(rows)...)
	}
	p.Forbids, err = storedForbids(ctx, q, want.Forbids)
	return change.NewIndex(p), err
}

func jsonKeys(rules []change.Rule) string {
	triples := make([]string, len(rules))
	for i, r := range rules {
		triples[i] = sqltext.JSONList(r.Role, r.Resource, r.Privilege)
	}
	return "[" + strings.Join(triples, ",") + "]"
}

// gather fetches the entries of want, their parents and the extra names. Only
// new parents for a stored entry can close a cycle through other stored ones,
// so only then, or with moved, does it go on to all ancestors.
func gather(want map[string][]string, extra []string, moved bool, fetch func(names string, found func(name string, parents []string)) error) error {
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

	found := func(name string, parents []string) {
		ask(parents...) // a bound one stays even if it is not wanted
		if wanted, ok := want[name]; ok && !slices.Equal(wanted, parents) {
			moved = true
		}
	}
	for first := true; len(next) > 0 && (first || moved); first = false {
		level := next
		next = nil
		slices.Sort(level)
		for names := range slices.Chunk(level, Batch) {
			if err := fetch(sqltext.JSONList(names...), found); err != nil {
				return err
			}
		}
	}
	return nil
}
