package policyfile

import (
	"context"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// addedTo returns p with the stored parents and members of its entries, as [ApplyOptions] has it for Add.
func addedTo(ctx context.Context, acl *aclsql.ACL, p aclsql.Policy) (aclsql.Policy, error) {
	var part aclsql.Part
	roleAt, resourceAt, bundleAt := map[string]int{}, map[string]int{}, map[string]int{}
	for i, e := range p.Roles {
		part.Roles, roleAt[e.Name] = append(part.Roles, e.Name), i
	}
	for i, e := range p.Resources {
		if e.Parent == aclsql.All {
			part.Resources, resourceAt[e.Name] = append(part.Resources, e.Name), i
		}
	}
	for i, e := range p.Bundles {
		part.Bundles, bundleAt[e.Name] = append(part.Bundles, e.Name), i
	}
	stored, err := acl.ExportPart(ctx, part)
	if err != nil {
		return aclsql.Policy{}, err
	}

	p.Roles, p.Resources, p.Bundles, p.Expiries = slices.Clone(p.Roles), slices.Clone(p.Resources), slices.Clone(p.Bundles), slices.Clip(p.Expiries)
	storedEnds, givenEnds, now := endTimes(stored), endTimes(p), time.Now()
	ended := func(until time.Time) bool { return !until.IsZero() && !until.After(now) }
	for _, e := range stored.Roles {
		given := p.Roles[roleAt[e.Name]].Parents
		var parents []string
		for _, parent := range e.Parents {
			link := timedLink(e.Name, parent)
			if ended(storedEnds[link]) && !ended(givenEnds[link]) && slices.Contains(given, parent) {
				continue // it counts as absent, so it comes back as a new one
			}
			if parents = append(parents, parent); givenEnds[link].IsZero() && !storedEnds[link].IsZero() {
				p.Expiries = append(p.Expiries, link.expiry(storedEnds[link]))
			}
		}
		p.Roles[roleAt[e.Name]].Parents = extended(parents, given)
	}
	for _, e := range stored.Resources {
		p.Resources[resourceAt[e.Name]] = e
	}
	for _, e := range stored.Bundles {
		p.Bundles[bundleAt[e.Name]].Privileges = extended(e.Privileges, p.Bundles[bundleAt[e.Name]].Privileges)
	}
	return p, nil
}

func endTimes(p aclsql.Policy) map[timed]time.Time {
	ends := map[timed]time.Time{}
	for _, e := range p.Expiries {
		ends[timedOf(e)] = e.Until
	}
	return ends
}

// extended appends to names those of more that it lacks.
func extended(names, more []string) []string {
	has := make(map[string]bool, len(names))
	for _, name := range names {
		has[name] = true
	}
	return append(names, slices.DeleteFunc(slices.Clone(more), func(name string) bool { return has[name] })...)
}
