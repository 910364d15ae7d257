package access

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// ChangesBetween returns the entries that differ between two exports, as Apply would.
func ChangesBetween(before, after aclsql.Policy) aclsql.Changes {
	return aclsql.Changes{Old: notIn(before, after), New: notIn(after, before)}
}

// notIn returns the entries of p that other lacks or has in another form.
func notIn(p, other aclsql.Policy) aclsql.Policy {
	ends, otherEnds := TimesOf(p.Expiries), TimesOf(other.Expiries)
	return WithTimes(aclsql.Policy{
		Roles: differing(p.Roles, other.Roles, roleName, func(e, o aclsql.RoleEntry) bool {
			return slices.Equal(e.Parents, o.Parents) &&
				!slices.ContainsFunc(e.Parents, func(parent string) bool { return !ends.OfLink(e.Name, parent).Equal(otherEnds.OfLink(e.Name, parent)) })
		}),
		Resources: differing(p.Resources, other.Resources, resourceName, func(e, o aclsql.ResourceEntry) bool { return e == o }),
		Rules:     differing(p.Rules, other.Rules, KeyOf, func(r, o aclsql.Rule) bool { return r == o && ends.OfRule(r).Equal(otherEnds.OfRule(r)) }),
		Bundles:   differing(p.Bundles, other.Bundles, bundleName, func(e, o aclsql.BundleEntry) bool { return slices.Equal(e.Privileges, o.Privileges) }),
		Forbids:   differing(p.Forbids, other.Forbids, ForbidKey, func(f, o aclsql.Forbid) bool { return f.Until.Equal(o.Until) }),
	}, ends)
}

func roleName(e aclsql.RoleEntry) string         { return e.Name }
func resourceName(e aclsql.ResourceEntry) string { return e.Name }
func bundleName(e aclsql.BundleEntry) string     { return e.Name }

func differing[E any, K comparable](these, others []E, key func(E) K, same func(E, E) bool) []E {
	found := []E{} // JSON would write nil as null
	place := make(map[K]int, len(others))
	for i, e := range others {
		place[key(e)] = i
	}
	for _, e := range these {
		if i, ok := place[key(e)]; !ok || !same(e, others[i]) {
			found = append(found, e)
		}
	}
	return found
}

// WithTimes gives the links and rules of p their times.
func WithTimes(p aclsql.Policy, ends Times) aclsql.Policy {
	add := func(e aclsql.Expiry) {
		if e.Until = ends[ExpiryKey(e)]; !e.Until.IsZero() {
			p.Expiries = append(p.Expiries, e)
		}
	}
	for _, e := range p.Roles {
		for _, parent := range e.Parents {
			add(aclsql.Expiry{Role: e.Name, Parent: parent})
		}
	}
	for _, r := range p.Rules {
		add(aclsql.Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege})
	}
	return p
}

// WithAdopted adds to before the roles that were stored, but outside the part:
// those whose bound link was waiting for a parent that has now come.
func WithAdopted(before, after aclsql.Policy, part aclsql.Part) aclsql.Policy {
	known, ends := Distinct(slices.Concat(part.Roles, part.WholeRoles)), TimesOf(after.Expiries)
	for _, e := range after.Roles {
		if _, found := slices.BinarySearch(known, e.Name); !found {
			old := WithTimes(aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: e.Name, Parents: Without(e.Parents, part.WholeRoles)}}}, ends)
			before.Roles, before.Expiries = append(before.Roles, old.Roles...), append(before.Expiries, old.Expiries...)
		}
	}
	return before
}
