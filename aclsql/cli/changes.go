package cli

import (
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// changesBetween returns the entries that differ between two exports, as Apply would.
func changesBetween(before, after aclsql.Policy) aclsql.Changes {
	return aclsql.Changes{Old: notIn(before, after), New: notIn(after, before)}
}

// notIn returns the entries of p that other lacks or has in another form.
func notIn(p, other aclsql.Policy) aclsql.Policy {
	ends, otherEnds := timesOf(p.Expiries), timesOf(other.Expiries)
	return withTimes(aclsql.Policy{
		Roles: differing(p.Roles, other.Roles, roleName, func(e, o aclsql.RoleEntry) bool {
			return slices.Equal(e.Parents, o.Parents) &&
				!slices.ContainsFunc(e.Parents, func(parent string) bool { return !ends.ofLink(e.Name, parent).Equal(otherEnds.ofLink(e.Name, parent)) })
		}),
		Resources: differing(p.Resources, other.Resources, resourceName, func(e, o aclsql.ResourceEntry) bool { return e == o }),
		Rules:     differing(p.Rules, other.Rules, ruleKey, func(r, o aclsql.Rule) bool { return r == o && ends.ofRule(r).Equal(otherEnds.ofRule(r)) }),
		Bundles:   differing(p.Bundles, other.Bundles, bundleName, func(e, o aclsql.BundleEntry) bool { return slices.Equal(e.Privileges, o.Privileges) }),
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

// withTimes gives the links and rules of p their times.
func withTimes(p aclsql.Policy, ends times) aclsql.Policy {
	add := func(e aclsql.Expiry) {
		if e.Until = ends[e]; !e.Until.IsZero() {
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

// firstChanges keeps at most limit entries of each list, or all if limit is 0.
func firstChanges(c aclsql.Changes, limit int) aclsql.Changes {
	if limit == 0 {
		return c
	}
	first := func(p aclsql.Policy) aclsql.Policy {
		return withTimes(aclsql.Policy{
			Roles: p.Roles[:min(len(p.Roles), limit)], Resources: p.Resources[:min(len(p.Resources), limit)], Rules: p.Rules[:min(len(p.Rules), limit)],
		}, timesOf(p.Expiries))
	}
	return aclsql.Changes{Old: first(c.Old), New: first(c.New)}
}
