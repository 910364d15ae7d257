package cli

import (
	"context"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
)

// members holds the members of each bundle.
type members map[string][]string

func membersOf(bundles []aclsql.BundleEntry) members {
	m := make(members, len(bundles))
	for _, b := range bundles {
		m[b.Name] = b.Privileges
	}
	return m
}

// reversed leads from each member to its bundles.
func (m members) reversed() members {
	r := members{}
	for bundle, names := range m {
		for _, name := range names {
			r[name] = append(r[name], bundle)
		}
	}
	return r
}

// reach returns, in order, all that name leads to at any depth.
func (m members) reach(name string) []string {
	found, seen := []string{}, map[string]bool{name: true}
	for queue := []string{name}; len(queue) > 0; queue = queue[1:] {
		for _, next := range m[queue[0]] {
			if !seen[next] {
				seen[next], found, queue = true, append(found, next), append(queue, next)
			}
		}
	}
	slices.Sort(found)
	return found
}

// noteWeakerDenies names the denies that cover less after some changes, which need not be stored yet.
// Taking a privilege out of a bundle looks like taking access away, but through
// a deny for that bundle, or for one that includes it, it can give access.
func (a *app) noteWeakerDenies(ctx context.Context, acl *aclsql.ACL, changes aclsql.Changes) error {
	next := membersOf(changes.New.Bundles)
	if !slices.ContainsFunc(changes.Old.Bundles, func(b aclsql.BundleEntry) bool { return len(without(b.Privileges, next[b.Name])) > 0 }) {
		return nil
	}
	stored, err := acl.Bundles(ctx, aclsql.Page{})
	if err != nil {
		return err
	}
	swapped := func(out, in []aclsql.BundleEntry) members {
		m := membersOf(stored)
		for _, b := range out {
			delete(m, b.Name)
		}
		maps.Copy(m, membersOf(in))
		return m
	}
	before, after := swapped(changes.New.Bundles, changes.Old.Bundles), swapped(changes.Old.Bundles, changes.New.Bundles)

	rules, err := acl.Rules(ctx, aclsql.RulePage{})
	if err != nil {
		return err
	}
	const most = 10
	lost, weaker := map[string][]string{}, 0
	for _, r := range rules {
		if r.Effect != aclsql.EffectDeny || before[r.Privilege] == nil {
			continue
		}
		if _, known := lost[r.Privilege]; !known {
			lost[r.Privilege] = without(before.reach(r.Privilege), after.reach(r.Privilege))
		}
		if len(lost[r.Privilege]) == 0 {
			continue
		}
		if weaker++; weaker <= most {
			a.note("warning: the rule (%v) no longer denies %s", r, summary(lost[r.Privilege], most))
		}
	}
	if weaker > most {
		a.note("warning: and so it is with %s", count(weaker-most, "more deny rule"))
	}
	return nil
}

// without returns the names that are not among others.
func without(names, others []string) []string {
	others = distinct(others)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, found := slices.BinarySearch(others, name)
		return found
	})
}
