package cli

import (
	"context"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// worthListing returns the privileges that a listing of any access must ask
// about. Each costs a listing of its own, so where every tenant has its own
// bundles it keeps only what an allow rule in reach could give.
func worthListing(ctx context.Context, acl *aclsql.ACL, named []string, inReach func() ([]aclsql.Rule, error)) ([]string, error) {
	const few = 32 // cheaper to list than to read the rules, of which there may be many
	if len(named) <= few {
		return named, nil
	}
	rules, err := inReach()
	if err != nil {
		return nil, err
	}
	bundles, err := acl.Bundles(ctx, aclsql.Page{})
	if err != nil {
		return nil, err
	}
	var given []string
	for _, r := range rules {
		if r.Effect == aclsql.EffectAllow && r.Privilege != aclsql.All {
			given = append(given, r.Privilege)
		}
	}
	given, all := distinct(given), membersOf(bundles)
	for _, name := range slices.Clone(given) {
		given = append(given, all.reach(name)...)
	}
	return distinct(given), nil
}

// rulesInReach returns the rules of some roles or resources, of their ancestors and of All.
func rulesInReach(ctx context.Context, names []string,
	ancestors func(context.Context, string) ([]string, error),
	rulesOf func(context.Context, string, aclsql.RulePage) ([]aclsql.Rule, error),
) (rules []aclsql.Rule, err error) {
	reached := append([]string{aclsql.All}, names...)
	for _, name := range without(names, []string{aclsql.All}) {
		above, err := ancestors(ctx, name)
		if err != nil {
			return nil, err
		}
		reached = append(reached, above...)
	}
	for _, name := range distinct(reached) {
		own, err := rulesOf(ctx, name, aclsql.RulePage{})
		if err != nil {
			return nil, err
		}
		rules = append(rules, own...)
	}
	return rules, nil
}

func heldRoles(role aclsql.Role) []string {
	if set, ok := role.(aclsql.RoleSet); ok {
		return set
	}
	return []string{role.RoleID()}
}
