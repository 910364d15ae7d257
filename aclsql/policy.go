package aclsql

import (
	"cmp"
	"context"
	"database/sql"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// Policy is roles, resources and rules as plain data. They may come in any order.
type Policy struct {
	Roles     []RoleEntry     `json:"roles"`
	Resources []ResourceEntry `json:"resources"`
	Rules     []Rule          `json:"rules"`
}

// RoleEntry is a role with all of its parents; the last is searched first.
type RoleEntry struct {
	Name    string   `json:"name"`
	Parents []string `json:"parents,omitempty"`
}

// ResourceEntry is a resource with its parent, which is [All] at the top level.
type ResourceEntry struct {
	Name   string `json:"name"`
	Parent string `json:"parent"`
}

func (p Policy) size() int { return len(p.Roles) + len(p.Resources) + len(p.Rules) }

// Export returns one state of the whole policy: roles and resources ordered by
// name, and rules by role, resource and privilege.
func (a *ACL) Export(ctx context.Context) (Policy, error) {
	var p Policy
	err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		p, err = export(ctx, q)
		return err
	})
	return p, err
}

func export(ctx context.Context, q store.Queries) (Policy, error) {
	roles, err := q.AllRoles(ctx)
	if err != nil {
		return Policy{}, err
	}
	resources, err := q.AllResources(ctx)
	if err != nil {
		return Policy{}, err
	}
	rules, err := q.ListRules(ctx, db.ListRulesParams{MaxRows: noLimit})
	if err != nil {
		return Policy{}, err
	}
	return Policy{roleEntries(roles), resourceEntries(resources), storedRules(rules)}, nil
}

// roleEntries folds rows that are ordered by name and position.
func roleEntries[Row db.AllRolesRow | db.GetRolesRow](rows []Row) []RoleEntry {
	entries := []RoleEntry{}
	for _, r := range rows {
		row := db.AllRolesRow(r)
		if n := len(entries); n == 0 || entries[n-1].Name != row.Name {
			entries = append(entries, RoleEntry{Name: row.Name})
		}
		if last := &entries[len(entries)-1]; row.Parent.Valid {
			last.Parents = append(last.Parents, row.Parent.String)
		}
	}
	return entries
}

func resourceEntries(rows []db.AclResource) []ResourceEntry {
	entries := make([]ResourceEntry, len(rows))
	for i, row := range rows {
		entries[i] = ResourceEntry{row.Name, cmp.Or(row.Parent.String, All)}
	}
	return entries
}

// storedParent is a resource's parent as the table has it.
func storedParent(parent string) sql.NullString {
	return sql.NullString{String: parent, Valid: parent != All}
}

func (p Policy) build() (*search.Policy, error) {
	b := search.NewBuilder(len(p.Roles), len(p.Resources))
	for _, e := range p.Roles {
		id := b.Role(e.Name)
		for i, parent := range e.Parents {
			b.Parent(id, parent, int64(i))
		}
	}
	for _, e := range p.Resources {
		b.Resource(e.Name, e.Parent)
	}
	for _, r := range p.Rules {
		b.Rule(searchRule(r))
	}
	return b.Build()
}
