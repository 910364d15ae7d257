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

// AllBound reads every claim.
func AllBound(ctx context.Context, q *db.Queries) (change.Bound, error) {
	roles, err1 := q.ListBoundRoles(ctx)
	resources, err2 := q.ListBoundResources(ctx)
	links, err3 := q.ListBoundLinks(ctx)
	rules, err4 := q.ListBoundRules(ctx)
	forbids, err5 := q.ListBoundForbids(ctx)
	members, err6 := q.ListBoundMembers(ctx)
	b := newBound()
	addForbids(b, forbids)
	addMembers(b, members)
	addNames(b.Roles, roles)
	addNames(b.Resources, resources)
	addLinks(b, links)
	addRules(b, rules)
	return b, cmp.Or(err1, err2, err3, err4, err5, err6)
}

// BoundOf reads the claims on the stored entries that want would replace. With none it runs no statement.
func BoundOf(ctx context.Context, q *db.Queries, want, have *change.Index) (b change.Bound, err error) {
	var roles, resources, rules []string
	for _, e := range have.Roles {
		if len(e.Parents) > 0 && want.HasRole(e.Name) {
			roles = append(roles, e.Name)
		}
	}
	for _, e := range have.Resources {
		if parents, ok := want.ResourceParents[e.Name]; ok && !slices.Equal(parents, e.Parents()) {
			resources = append(resources, e.Name)
		}
	}
	for _, r := range have.Rules {
		if next, _ := want.Rule(r.Key); next != r {
			rules = append(rules, sqltext.JSONList(r.Role, r.Resource, r.Privilege))
		}
	}
	b = newBound()
	for some := range slices.Chunk(roles, Batch) {
		rows, failed := q.GetBoundLinks(ctx, sqltext.JSONList(some...))
		addLinks(b, rows)
		err = cmp.Or(err, failed)
	}
	for some := range slices.Chunk(resources, Batch) {
		rows, failed := q.GetBoundResources(ctx, sqltext.JSONList(some...))
		addNames(b.Resources, rows)
		err = cmp.Or(err, failed)
	}
	for some := range slices.Chunk(rules, Batch) {
		rows, failed := q.GetBoundRules(ctx, "["+strings.Join(some, ",")+"]")
		addRules(b, rows)
		err = cmp.Or(err, failed)
	}
	var bundles []string
	for _, e := range have.Bundles {
		if members, ok := want.BundleMembers[e.Name]; ok && !slices.Equal(members, e.Privileges) {
			bundles = append(bundles, e.Name)
		}
	}
	members, failed := byNames(ctx, bundles, q.GetBoundMembers)
	addMembers(b, members)
	return b, cmp.Or(err, failed, addBoundForbids(ctx, q, b, have.Forbids))
}

func addBoundForbids(ctx context.Context, q *db.Queries, b change.Bound, forbids []change.Forbid) error {
	for some := range slices.Chunk(forbids, Batch) {
		rows, err := q.GetBoundForbids(ctx, forbidKeys(some))
		if err != nil {
			return err
		}
		addForbids(b, rows)
	}
	return nil
}

// UnboundForbids reads those that no binding claims.
func UnboundForbids(ctx context.Context, q *db.Queries) ([]change.Forbid, error) {
	all, err1 := AllForbids(ctx, q)
	rows, err2 := q.ListBoundForbids(ctx)
	b := newBound()
	addForbids(b, rows)
	return slices.DeleteFunc(all, b.Claims), cmp.Or(err1, err2)
}

// MayPrune reports false if there are bindings, and all that is not bound is wanted. That is so
// at most starts of an application, which then need not load a policy as large as its tables.
func MayPrune(ctx context.Context, q *db.Queries, want *change.Index) (bool, error) {
	if bound, err := q.HasBindings(ctx); err != nil || !bound {
		return true, err
	}
	wanted := len(want.Roles) + len(want.Resources) + len(want.Rules) + len(want.Bundles)
	for _, e := range want.Roles {
		wanted += len(e.Parents)
	}
	rows, err := q.ListUnbound(ctx, int64(wanted+1))
	return slices.ContainsFunc(rows, func(row db.ListUnboundRow) bool {
		switch row.Kind {
		case "role":
			return !want.HasRole(row.Role)
		case "parent":
			return !slices.Contains(want.RoleParents[row.Role], row.Resource)
		case "resource":
			return !want.HasResource(row.Resource)
		case "bundle":
			return len(want.BundleMembers[row.Privilege]) == 0
		}
		_, ok := want.Rule(change.Key{Role: row.Role, Resource: row.Resource, Privilege: row.Privilege})
		return !ok
	}), err
}

func newBound() change.Bound {
	return change.Bound{
		Roles: map[string]bool{}, Resources: map[string]bool{}, Links: map[change.Link]bool{}, Rules: map[change.Key]bool{},
		Forbids: map[change.ForbidKey]bool{}, Members: map[change.Member]bool{},
	}
}

func addNames(set map[string]bool, names []string) {
	for _, name := range names {
		set[name] = true
	}
}

func addLinks[Row db.ListBoundLinksRow | db.GetBoundLinksRow](b change.Bound, rows []Row) {
	for _, row := range rows {
		b.Links[change.Link(row)] = true
	}
}

func addRules[Row db.ListBoundRulesRow | db.GetBoundRulesRow](b change.Bound, rows []Row) {
	for _, row := range rows {
		b.Rules[change.Key(row)] = true
	}
}

func addForbids[Row db.ListBoundForbidsRow | db.GetBoundForbidsRow](b change.Bound, rows []Row) {
	for _, r := range rows {
		row := db.ListBoundForbidsRow(r)
		b.Forbids[change.ForbidKey{Role: row.Role, Resource: row.Resource, Privilege: row.Privilege, Unless: row.Unless}] = !row.ByHandToo
	}
}

func addMembers[Row db.ListBoundMembersRow | db.GetBoundMembersRow](b change.Bound, rows []Row) {
	for _, row := range rows {
		b.Members[change.Member(row)] = true
	}
}
