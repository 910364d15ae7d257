package access

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// past is a [Source] in memory. It only looks names up: every answer comes from the snapshot.
type past struct {
	*aclsql.Snapshot
	*pastNames
}

// pastNames is the policy at a time, less what had ended. Every list is in order.
type pastNames struct {
	roles, resources, privileges []string
	parents, heirs               map[string][]string // of each role
	parent                       map[string]string
	children                     map[string][]string // of each resource
	byRole, byResource           map[string][]aclsql.Rule
	bundles                      []aclsql.BundleEntry
	forbids                      []aclsql.Forbid // with their times
	expiries                     []aclsql.Expiry // also those that had ended
	ends                         Times
}

// At returns the judge of a policy, in memory, as it stood at a time.
func At(exact aclsql.Policy, at time.Time) (Judge, error) {
	p := exact.FrozenAt(at)
	snapshot, err := aclsql.NewSnapshot(p)
	if err != nil {
		return Judge{}, err
	}
	n := &pastNames{
		parents: map[string][]string{}, heirs: map[string][]string{}, parent: map[string]string{}, children: map[string][]string{},
		byRole: map[string][]aclsql.Rule{}, byResource: map[string][]aclsql.Rule{},
		privileges: Privileges(p), bundles: p.Bundles, expiries: slices.Clone(exact.Expiries), ends: TimesOf(exact.Expiries),
	}
	for _, f := range exact.Forbids {
		if !Ended(f.Until, at) {
			n.forbids = append(n.forbids, f)
		}
		if !f.Until.IsZero() {
			n.expiries = append(n.expiries, aclsql.Expiry{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Until: f.Until, Forbid: true, Unless: f.Unless})
		}
	}
	slices.SortFunc(n.forbids, byNames)
	slices.SortFunc(n.expiries, byEnd)
	for _, e := range p.Roles {
		n.roles, n.parents[e.Name] = append(n.roles, e.Name), e.Parents
		for _, parent := range e.Parents {
			n.heirs[parent] = append(n.heirs[parent], e.Name)
		}
	}
	for _, e := range p.Resources {
		n.resources, n.parent[e.Name], n.children[e.Parent] = append(n.resources, e.Name), e.Parent, append(n.children[e.Parent], e.Name)
	}
	for _, r := range p.Rules {
		n.byRole[r.Role], n.byResource[r.Resource] = append(n.byRole[r.Role], r), append(n.byResource[r.Resource], r)
	}
	return newJudge(func(h holds) Source { return past{snapshot.Assume(h), n} }), nil
}

// byEnd is the order of [aclsql.ACL.Expiries].
func byEnd(x, y aclsql.Expiry) int {
	rank := func(e aclsql.Expiry) int {
		if e.Forbid {
			return 1
		}
		return 0
	}
	return cmp.Or(x.Until.Compare(y.Until), cmp.Compare(x.Role, y.Role), cmp.Compare(x.Resource, y.Resource),
		cmp.Compare(x.Privilege, y.Privilege), cmp.Compare(x.Parent, y.Parent), rank(x)-rank(y), cmp.Compare(x.Unless, y.Unless))
}

// byNames is the order of [aclsql.ACL.Forbids].
func byNames(x, y aclsql.Forbid) int {
	return cmp.Or(cmp.Compare(x.Role, y.Role), cmp.Compare(x.Resource, y.Resource), cmp.Compare(x.Privilege, y.Privilege), cmp.Compare(x.Unless, y.Unless))
}

// pageOf returns those of the sorted items that come after one, and that keep accepts if there is a keep.
func pageOf[T any](items []T, after T, limit int, compare func(x, y T) int, keep func(T) bool) (found []T) {
	i, at := slices.BinarySearchFunc(items, after, compare)
	if at {
		i++
	}
	for ; i < len(items) && (limit == 0 || len(found) < limit); i++ {
		if keep == nil || keep(items[i]) {
			found = append(found, items[i])
		}
	}
	return found
}

// PageOfNames returns a page of those sorted names that keep accepts, if there is a keep.
func PageOfNames(names []string, p aclsql.Page, keep func(string) bool) []string {
	return pageOf(names, p.After, p.Limit, strings.Compare, keep)
}

func pageOfRules(rules []aclsql.Rule, p aclsql.RulePage) []aclsql.Rule {
	return pageOf(rules, p.After, p.Limit, func(x, y aclsql.Rule) int {
		return cmp.Or(cmp.Compare(x.Role, y.Role), cmp.Compare(x.Resource, y.Resource), cmp.Compare(x.Privilege, y.Privilege))
	}, nil)
}

// Containing matches names as [aclsql.ACL.FindRoles] does.
func Containing(text string) func(string) bool {
	text = strings.ToLower(text)
	return func(name string) bool { return strings.Contains(strings.ToLower(name), text) }
}

// require fails for an unknown name as the database would.
func (p past) require(ctx context.Context, role, resource string) error {
	_, err := p.Check(ctx, Request(role, resource, aclsql.All))
	return err
}

func (p past) FindRoles(_ context.Context, text string, at aclsql.Page) ([]string, error) {
	return PageOfNames(p.roles, at, Containing(text)), nil
}

func (p past) RoleParents(ctx context.Context, name string) ([]string, error) {
	return slices.Clone(p.parents[name]), p.require(ctx, name, aclsql.All)
}

func (p past) RoleAncestors(ctx context.Context, name string) ([]string, error) {
	x, err := p.Explain(ctx, Request(name, aclsql.All, aclsql.All))
	return between(x.Roles), err
}

// between drops the first of a search order, and All at its end.
func between(order []string) []string {
	if len(order) < 2 {
		return nil
	}
	return order[1 : len(order)-1]
}

func (p past) RoleChildren(ctx context.Context, name string, at aclsql.Page) ([]string, error) {
	return PageOfNames(p.heirs[name], at, nil), p.require(ctx, name, aclsql.All)
}

func (p past) RoleRules(ctx context.Context, role string, at aclsql.RulePage) ([]aclsql.Rule, error) {
	at.After.Role = role
	return pageOfRules(p.byRole[role], at), p.require(ctx, role, aclsql.All)
}

func (p past) HasResource(_ context.Context, name string) (bool, error) {
	return p.parent[name] != "", nil
}

func (p past) FindResources(_ context.Context, text string, at aclsql.Page) ([]string, error) {
	return PageOfNames(p.resources, at, Containing(text)), nil
}

func (p past) ResourceAncestors(ctx context.Context, name string) ([]string, error) {
	x, err := p.Explain(ctx, Request(aclsql.All, name, aclsql.All))
	return between(x.Resources), err
}

func (p past) ResourceChildren(ctx context.Context, name string, at aclsql.Page) ([]string, error) {
	return PageOfNames(p.children[name], at, nil), p.require(ctx, aclsql.All, name)
}

func (p past) ResourceRules(ctx context.Context, resource string, at aclsql.RulePage) ([]aclsql.Rule, error) {
	at.After.Resource = resource
	return pageOfRules(p.byResource[resource], at), p.require(ctx, aclsql.All, resource)
}

func (p past) Privileges(_ context.Context, at aclsql.Page) ([]string, error) {
	return PageOfNames(p.privileges, at, nil), nil
}

// PrivilegesWithoutBound has them all, since the history does not record which rows were bound.
func (p past) PrivilegesWithoutBound(ctx context.Context, at aclsql.Page) ([]string, error) {
	return p.Privileges(ctx, at)
}

func (p past) BundleMembers(_ context.Context, name string) ([]string, error) {
	i, ok := slices.BinarySearchFunc(p.bundles, name, func(e aclsql.BundleEntry, name string) int { return cmp.Compare(e.Name, name) })
	if !ok {
		return nil, aclsql.ErrUnknownBundle
	}
	return p.bundles[i].Privileges, nil
}

func (p past) Bundles(_ context.Context, at aclsql.Page) ([]aclsql.BundleEntry, error) {
	return pageOf(p.bundles, aclsql.BundleEntry{Name: at.After}, at.Limit, func(x, y aclsql.BundleEntry) int { return cmp.Compare(x.Name, y.Name) }, nil), nil
}

func (p past) Forbids(ctx context.Context, at aclsql.ForbidPage) ([]aclsql.Forbid, error) {
	return pageOf(p.forbids, at.After, at.Limit, byNames, func(f aclsql.Forbid) bool {
		return cmp.Or(at.Role, f.Role) == f.Role && cmp.Or(at.Resource, f.Resource) == f.Resource
	}), p.require(ctx, cmp.Or(at.Role, aclsql.All), cmp.Or(at.Resource, aclsql.All))
}

func (p past) Expiries(ctx context.Context, at aclsql.ExpiryPage) ([]aclsql.Expiry, error) {
	at.After.Until = at.After.Until.Truncate(time.Second)
	return pageOf(p.expiries, at.After, at.Limit, byEnd, func(e aclsql.Expiry) bool {
		return cmp.Or(at.Role, e.Role) == e.Role && cmp.Or(at.Resource, e.Resource) == e.Resource
	}), p.require(ctx, cmp.Or(at.Role, aclsql.All), cmp.Or(at.Resource, aclsql.All))
}

// BoundTable knows of none, since the history does not record which rows were bound.
func (past) BoundTable(context.Context, aclsql.EntryKey) (string, error) { return "", nil }

// TablesInPlace has none, since the history has no row in place.
func (past) TablesInPlace(context.Context) (map[string]string, error) {
	return map[string]string{}, nil
}

func (p past) CheckMany(ctx context.Context, reqs ...aclsql.Request) (decisions []aclsql.Decision, err error) {
	decisions = make([]aclsql.Decision, len(reqs))
	for i, req := range reqs {
		if decisions[i], err = p.Check(ctx, req); err != nil {
			return nil, err
		}
	}
	return decisions, nil
}

// Explain puts back the time that freezing took away.
func (p past) Explain(ctx context.Context, req aclsql.Request) (aclsql.Explanation, error) {
	x, err := p.Snapshot.Explain(ctx, req)
	if x.Rule == nil {
		return x, err
	}
	for i, f := range x.StoppedBy {
		if at, ok := slices.BinarySearchFunc(p.forbids, f, byNames); ok {
			x.StoppedBy[i] = p.forbids[at]
		}
	}
	if x.Until = p.ends.OfRule(*x.Rule); x.StoppedBy != nil {
		x.Until = x.StoppedBy[0].Until
	}
	for i := 1; i < len(x.RolePath); i++ {
		if until := p.ends.OfLink(x.RolePath[i-1], x.RolePath[i]); sooner(until, x.Until) {
			x.Until = until
		}
	}
	return x, err
}

// allows is false after an error, which its callers look for with a question of their own.
func (p past) allows(ctx context.Context, role, resource, privilege string) bool {
	ok, _ := p.IsAllowed(ctx, role, resource, privilege)
	return ok
}

func (p past) AllowedRolesWithPrefix(ctx context.Context, prefix, resource, privilege string, at aclsql.Page) ([]string, error) {
	names := PageOfNames(p.roles, at, func(role string) bool {
		return strings.HasPrefix(role, prefix) && p.allows(ctx, role, resource, privilege)
	})
	_, err := p.Check(ctx, Request(aclsql.All, resource, privilege))
	return names, cmp.Or(err, ctx.Err())
}

// allowedResources takes a single role, and lists from the whole tree.
func (p past) allowedResources(ctx context.Context, who aclsql.Role, prefix, _, privilege string, at aclsql.Page) ([]string, error) {
	role := who.RoleID()
	names := PageOfNames(p.resources, at, func(resource string) bool {
		return strings.HasPrefix(resource, prefix) && p.allows(ctx, role, resource, privilege)
	})
	_, err := p.Check(ctx, Request(role, aclsql.All, privilege))
	return names, cmp.Or(err, ctx.Err())
}

// RoleLabels has none, since the name may now be another row's.
func (past) RoleLabels(context.Context, ...string) (map[string]string, error) {
	return map[string]string{}, nil
}

func (p past) ResourceLabels(ctx context.Context, names ...string) (map[string]string, error) {
	return p.RoleLabels(ctx, names...)
}

// allowedPrivileges takes a single role, and fails for a set.
func (p past) allowedPrivileges(ctx context.Context, who aclsql.Role, resource string) (aclsql.PrivilegeSet, error) {
	role := who.RoleID()
	set := aclsql.PrivilegeSet{AllBut: p.allows(ctx, role, resource, unnamedAmong(p.privileges))}
	set.Names = PageOfNames(p.privileges, aclsql.Page{}, func(privilege string) bool { return p.allows(ctx, role, resource, privilege) != set.AllBut })
	return set, cmp.Or(p.require(ctx, role, resource), ctx.Err())
}
