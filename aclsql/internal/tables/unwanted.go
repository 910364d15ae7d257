package tables

import (
	"context"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Up to this many pairs of a role and a resource are looked up one by one, which takes under a tenth of a second.
const fewPairs = 50_000

// UnwantedRules reads, in order, the rules that want lacks and no binding claims,
// among those whose role and resource are each an entry of want or All.
func UnwantedRules(ctx context.Context, q *db.Queries, want *change.Index) ([]change.Rule, error) {
	roles := append(slices.Collect(maps.Keys(want.RoleParents)), search.All)
	resources := append(slices.Collect(maps.Keys(want.ResourceParents)), search.All)
	read := func(some []string) ([]change.Rule, error) {
		rows, err := q.GetRulesOfRoles(ctx, sqltext.JSONList(some...))
		return ruleEntries(rows), err
	}
	if int64(len(roles))*int64(len(resources)) <= fewPairs {
		read = func(some []string) ([]change.Rule, error) {
			rows, err := q.GetRulesBetween(ctx, db.GetRulesBetweenParams{Roles: sqltext.JSONList(some...), Resources: sqltext.JSONList(resources...)})
			return ruleEntries(rows), err
		}
	}
	var found []change.Rule
	for some := range slices.Chunk(roles, Batch) {
		rules, err := read(some)
		if err != nil {
			return nil, err
		}
		for _, r := range rules {
			if _, wanted := want.Rule(r.Key); !wanted && (r.Resource == search.All || want.HasResource(r.Resource)) {
				found = append(found, r)
			}
		}
	}
	bound := newBound()
	for some := range slices.Chunk(found, Batch) {
		rows, err := q.GetBoundRules(ctx, jsonKeys(some))
		if err != nil {
			return nil, err
		}
		addRules(bound, rows)
	}
	slices.SortFunc(found, change.Rule.Compare)
	return bound.Without(change.Policy{Rules: found}).Rules, nil
}
