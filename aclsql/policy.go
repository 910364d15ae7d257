package aclsql

import (
	"context"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Policy is roles, resources, rules, bundles and forbids as plain data. They may come in any order.
type Policy struct {
	Roles     []RoleEntry     `json:"roles"`
	Resources []ResourceEntry `json:"resources"`
	Rules     []Rule          `json:"rules"`
	Bundles   []BundleEntry   `json:"bundles,omitempty"`

	// The times of those of its rules and links that have one. A program that
	// copies a policy must copy these too, or the rules and links would never end.
	Expiries []Expiry `json:"expiries,omitempty"`

	// Likewise it must copy these, or the copy would allow more.
	Forbids []Forbid `json:"forbids,omitempty"`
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

// BundleEntry is a bundle with all of its own members. With none, it is no bundle.
type BundleEntry struct {
	Name       string   `json:"name"`
	Privileges []string `json:"privileges"`
}

func (p Policy) size() int {
	return len(p.Roles) + len(p.Resources) + len(p.Rules) + len(p.Bundles) + len(p.Forbids)
}

// Export returns one state of the whole policy: roles, resources and bundles
// ordered by name, and rules and forbids by role, resource and privilege. What
// has ended is there with its time, until [ACL.RemoveExpired] deletes it. Rows in place are not.
func (a *ACL) Export(ctx context.Context) (Policy, error) { return a.export(ctx, nil) }

func (a *ACL) export(ctx context.Context, amend func(context.Context, store.Queries, *change.Policy) error) (Policy, error) {
	var p change.Policy
	err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		// A copy would not know that some of the name's rules and parents are missing.
		if half, err := q.ListHalfRenamed(ctx); err != nil {
			return err
		} else if len(half) > 0 {
			return search.HalfRenamed(search.Kind(half[0].Kind), half[0].NewName)
		}
		if p, err = tables.Export(ctx, q.Queries); err != nil || amend == nil {
			return err
		}
		return amend(ctx, q, &p)
	})
	if err != nil {
		return Policy{}, err
	}
	return publicPolicy(p), nil
}
