package aclsql

import (
	"context"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Part selects entries for [ACL.ExportPart]. What is not stored selects nothing.
type Part struct {
	Roles, Resources, Bundles []string
	Rules                     []Rule // by role, resource and privilege

	// These come with all that removing them would remove or change: a role with its rules, forbids
	// and children, and a resource with everything under it and their rules and forbids.
	WholeRoles, WholeResources []string

	Forbids []Forbid // whatever their Until
}

// ExportPart is [ACL.Export] for some entries, and reads only those. They may
// name roles and resources that are not among them.
func (a *ACL) ExportPart(ctx context.Context, part Part) (Policy, error) {
	var p change.Policy
	err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		p, err = tables.ExportPart(ctx, q.Queries, tables.Part{
			Roles: part.Roles, Resources: part.Resources, Bundles: part.Bundles, Rules: Policy{Rules: part.Rules}.entries().Rules,
			Forbids: mapped(part.Forbids, Forbid.entry), WholeRoles: part.WholeRoles, WholeResources: part.WholeResources,
		})
		return err
	})
	if err != nil {
		return Policy{}, err
	}
	return publicPolicy(p), nil
}
