package tables

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Part names some entries. A whole role comes with its children, rules and forbids,
// and a whole resource with its subtree and their rules and forbids.
type Part struct {
	Roles, Resources, Bundles  []string
	Rules                      []change.Rule
	Forbids                    []change.Forbid
	WholeRoles, WholeResources []string
}

// ExportPart reads the entries of a part that are stored, in the order of [Export].
func ExportPart(ctx context.Context, q *db.Queries, part Part) (p change.Policy, err error) {
	roles := slices.Concat(part.Roles, part.WholeRoles)
	children, err1 := byNames(ctx, part.WholeRoles, q.GetRoleChildren)
	roleRows, err2 := byNames(ctx, append(roles, children...), q.GetRoles)
	addRoles(&p, roleRows)

	resourceRows, err3 := byNames(ctx, slices.Concat(part.Resources, part.WholeResources), q.GetResources)
	below, err4 := descendants(ctx, q, part.WholeResources)
	p.Resources = resourceEntries(append(resourceRows, below...))
	slices.SortFunc(p.Resources, func(a, b change.Resource) int { return strings.Compare(a.Name, b.Name) })
	p.Resources = slices.Compact(p.Resources)

	subtrees := slices.Clone(part.WholeResources)
	for _, row := range below {
		subtrees = append(subtrees, row.Name)
	}
	ofRoles, err5 := byNames(ctx, part.WholeRoles, q.GetRulesOfRoles)
	onResources, err6 := byNames(ctx, subtrees, q.GetRulesOnResources)
	p.Rules = append(ruleEntries(ofRoles), ruleEntries(onResources)...)
	for some := range slices.Chunk(part.Rules, Batch) {
		rows, failed := q.GetRules(ctx, jsonKeys(some))
		p.Rules, err = append(p.Rules, ruleEntries(rows)...), cmp.Or(err, failed)
	}
	slices.SortFunc(p.Rules, change.Rule.Compare)
	p.Rules = slices.Compact(p.Rules)

	named, err8 := storedForbids(ctx, q, part.Forbids)
	ofWhole, err9 := forbidEntries(byNames(ctx, part.WholeRoles, q.GetForbidsOfRoles))
	onWhole, err10 := forbidEntries(byNames(ctx, subtrees, q.GetForbidsOnResources))
	p.Forbids = slices.Compact(slices.SortedFunc(slices.Values(slices.Concat(named, ofWhole, onWhole)), change.Forbid.Compare))

	bundleRows, err7 := byNames(ctx, part.Bundles, q.GetBundles)
	p.Bundles = bundleEntries(bundleRows)
	return p, cmp.Or(err1, err2, err3, err4, err5, err6, err, err7, err8, err9, err10)
}

// descendants asks about each name once, so that it ends even on a cycle.
func descendants(ctx context.Context, q *db.Queries, level []string) (found []db.AclResource, _ error) {
	asked := map[string]bool{}
	for len(level) > 0 {
		addNames(asked, level)
		rows, err := byNames(ctx, level, q.GetResourceChildren)
		if err != nil {
			return nil, err
		}
		found, level = append(found, rows...), nil
		for _, row := range rows {
			if !asked[row.Name] {
				level = append(level, row.Name)
			}
		}
	}
	return found, nil
}

// byNames runs a query over the distinct names, in order and in batches.
func byNames[Row any](ctx context.Context, names []string, query func(context.Context, string) ([]Row, error)) (all []Row, _ error) {
	for some := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(names))), Batch) {
		rows, err := query(ctx, sqltext.JSONList(some...))
		if err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
	return all, nil
}
