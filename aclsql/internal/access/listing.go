package access

import (
	"cmp"
	"context"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// Listing is the resources of one role, or the roles on one resource.
type Listing struct {
	Pair   func(name string) (role aclsql.Role, resource string) // what a listed name is about
	Labels func(ctx context.Context, names ...string) (map[string]string, error)

	judge   Judge
	having  func(ctx context.Context, s Source, privilege string, p aclsql.Page) ([]string, error)
	inReach func(context.Context) ([]aclsql.Rule, error) // the rules that can bear on it
}

// ResourcesOf lists those with a prefix under a resource, or anywhere if under is empty. In the past it must be.
func (j Judge) ResourcesOf(role aclsql.Role, prefix, under string) Listing {
	return Listing{
		Pair:   func(resource string) (aclsql.Role, string) { return role, resource },
		Labels: j.ResourceLabels,
		judge:  j,
		having: func(ctx context.Context, s Source, privilege string, p aclsql.Page) ([]string, error) {
			return s.allowedResources(ctx, role, prefix, cmp.Or(under, aclsql.All), privilege, p)
		},
		inReach: func(ctx context.Context) ([]aclsql.Rule, error) {
			return rulesInReach(ctx, HeldRoles(role), j.RoleAncestors, j.RoleRules)
		},
	}
}

// RolesOn lists the roles with a prefix on a resource.
func (j Judge) RolesOn(prefix, resource string) Listing {
	return Listing{
		Pair:   func(role string) (aclsql.Role, string) { return aclsql.RoleName(role), resource },
		Labels: j.RoleLabels,
		judge:  j,
		having: func(ctx context.Context, s Source, privilege string, p aclsql.Page) ([]string, error) {
			return s.AllowedRolesWithPrefix(ctx, prefix, resource, privilege, p)
		},
		inReach: func(ctx context.Context) ([]aclsql.Rule, error) {
			return rulesInReach(ctx, []string{resource}, j.ResourceAncestors, j.ResourceRules)
		},
	}
}

// Having returns a page of the names that may have a privilege, and for which of them that is conditional.
func (l Listing) Having(ctx context.Context, privilege string, p aclsql.Page) (names []string, conditional map[string]bool, err error) {
	var met bool
	if names, err = l.having(ctx, l.judge.favouring(aclsql.EffectAllow, &met), privilege, p); err != nil || !met {
		return names, nil, err
	}
	// Each is checked. A second listing could run far past the page, looking for as many.
	conditional = map[string]bool{}
	for some := range slices.Chunk(names, 2000) {
		reqs := make([]aclsql.Request, len(some))
		for i, name := range some {
			role, resource := l.Pair(name)
			reqs[i] = aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege}
		}
		decisions, err := l.judge.worst().CheckMany(ctx, reqs...)
		if err != nil {
			return nil, nil, err
		}
		for i, d := range decisions {
			conditional[some[i]] = !d.Allowed
		}
	}
	return names, conditional, nil
}

// Maybe is Having that does not say for which it is conditional.
func (l Listing) Maybe(ctx context.Context, privilege string, p aclsql.Page) ([]string, error) {
	return l.having(ctx, l.judge.Best(), privilege, p)
}

// HavingAny returns, in order, at least a page of the names that may have some privilege.
func (l Listing) HavingAny(ctx context.Context, p aclsql.Page) (all []string, _ error) {
	named, err := l.judge.Privileges(ctx, aclsql.Page{})
	if err != nil {
		return nil, err
	}
	privileges, err := l.worthListing(ctx, named)
	if err != nil {
		return nil, err
	}
	for _, privilege := range append(privileges, unnamedAmong(named)) {
		names, err := l.Maybe(ctx, privilege, p)
		if err != nil {
			return nil, err
		}
		all = Distinct(append(all, names...))
	}
	return all, nil
}

// worthListing returns the privileges that a listing of any access must ask
// about. Each costs a listing of its own, so where every tenant has its own
// bundles it keeps only what an allow rule in reach could give.
func (l Listing) worthListing(ctx context.Context, named []string) ([]string, error) {
	const few = 32 // cheaper to list than to read the rules, of which there may be many
	if len(named) <= few {
		return named, nil
	}
	rules, err := l.inReach(ctx)
	if err != nil {
		return nil, err
	}
	var given []string
	if tables, err := l.judge.TablesInPlace(ctx); err != nil {
		return nil, err
	} else if len(tables) > 0 { // whose rules cannot be listed by role
		if given, err = l.judge.PrivilegesWithoutBound(ctx, aclsql.Page{}); err != nil {
			return nil, err
		}
	}
	for _, r := range rules {
		if r.Effect == aclsql.EffectAllow && r.Privilege != aclsql.All {
			given = append(given, r.Privilege)
		}
	}
	given, all := Distinct(given), Bundles{}
	for _, name := range slices.Clone(given) {
		if err := all.read(ctx, l.judge, name); err != nil {
			return nil, err
		}
		given = append(given, all.Contents(name)...)
	}
	return Distinct(given), nil
}

// rulesInReach returns the rules of some roles or resources, of their ancestors and of All.
func rulesInReach(ctx context.Context, names []string,
	ancestors func(context.Context, string) ([]string, error),
	rulesOf func(context.Context, string, aclsql.RulePage) ([]aclsql.Rule, error),
) (rules []aclsql.Rule, err error) {
	reached := append([]string{aclsql.All}, names...)
	for _, name := range Without(names, []string{aclsql.All}) {
		above, err := ancestors(ctx, name)
		if err != nil {
			return nil, err
		}
		reached = append(reached, above...)
	}
	for _, name := range Distinct(reached) {
		own, err := rulesOf(ctx, name, aclsql.RulePage{})
		if err != nil {
			return nil, err
		}
		rules = append(rules, own...)
	}
	return rules, nil
}

// HeldRoles returns the names of a role, or of a set of them.
func HeldRoles(role aclsql.Role) []string {
	if set, ok := role.(aclsql.RoleSet); ok {
		return set
	}
	return []string{role.RoleID()}
}
