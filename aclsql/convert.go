package aclsql

import (
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

// The public types are defined in this package, so that go doc shows their
// fields. This file turns them into those of the internal packages, and back.

// mapped never returns nil, which JSON would write as null and not as [].
func mapped[From, To any](items []From, convert func(From) To) []To {
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = convert(item)
	}
	return out
}

// entries leaves the expiries to index.
func (p Policy) entries() change.Policy {
	return change.Policy{
		Roles:     mapped(p.Roles, func(e RoleEntry) change.Role { return change.Role(e) }),
		Resources: mapped(p.Resources, func(e ResourceEntry) change.Resource { return change.Resource(e) }),
		Rules: mapped(p.Rules, func(r Rule) change.Rule {
			return change.Rule{Key: r.key(), Effect: string(r.Effect), Assertion: r.Assertion}
		}),
		Bundles: mapped(p.Bundles, func(e BundleEntry) change.Bundle {
			return change.Bundle{Name: e.Name, Privileges: slices.Compact(slices.Sorted(slices.Values(e.Privileges)))}
		}),
		Forbids: mapped(p.Forbids, Forbid.entry),
	}
}

func (f Forbid) entry() change.Forbid {
	e := change.Forbid{ForbidKey: change.ForbidKey{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Unless: f.Unless}}
	if !f.Until.IsZero() {
		e.Until = search.FromUnix(f.Until.Unix())
	}
	return e
}

func publicForbid(e change.Forbid) Forbid {
	return Forbid{e.Role, e.Resource, e.Privilege, e.Unless, publicTime(e.Until)}
}

// publicTime is zero for Never.
func publicTime(m search.Moment) time.Time {
	if m == search.Never {
		return time.Time{}
	}
	return m.Time()
}

func publicPolicy(p change.Policy) Policy {
	out := Policy{
		Roles:     mapped(p.Roles, func(e change.Role) RoleEntry { return RoleEntry(e) }),
		Resources: mapped(p.Resources, func(e change.Resource) ResourceEntry { return ResourceEntry(e) }),
		Rules: mapped(p.Rules, func(r change.Rule) Rule {
			return Rule{Effect(r.Effect), r.Role, r.Resource, r.Privilege, r.Assertion}
		}),
	}
	for _, e := range p.Bundles {
		out.Bundles = append(out.Bundles, publicBundle(e))
	}
	for _, e := range p.Forbids {
		out.Forbids = append(out.Forbids, publicForbid(e))
	}
	for _, e := range p.Roles {
		for _, parent := range e.Parents {
			if until := p.LinkEnds[change.Link{Role: e.Name, Parent: parent}]; until != search.Never {
				out.Expiries = append(out.Expiries, Expiry{Role: e.Name, Parent: parent, Until: until.Time()})
			}
		}
	}
	for _, r := range p.Rules {
		if r.Until != search.Never {
			out.Expiries = append(out.Expiries, Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Until: r.Until.Time()})
		}
	}
	return out
}

func publicBundle(e change.Bundle) BundleEntry { return BundleEntry(e) }

func (e Expiry) key() change.Key {
	return change.Key{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege}
}

func (r Rule) key() change.Key {
	return change.Key{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}
}

func publicRule(r *search.Rule) Rule {
	effect := EffectDeny
	if r.Allow {
		effect = EffectAllow
	} else if r.Forbid {
		effect = EffectForbid
	}
	return Rule{effect, r.Role, r.Resource, r.Privilege, r.Assertion}
}

func storedRules(rows []db.AclInternalLiveRule) []Rule {
	return mapped(rows, func(row db.AclInternalLiveRule) Rule {
		return Rule{Effect(row.Effect), row.Role, row.Resource, row.Privilege, row.Assertion.String}
	})
}

func decision(o search.Outcome) Decision {
	r := o.Rule()
	if r == nil {
		return Decision{}
	}
	rule := publicRule(r)
	return Decision{Allowed: o.Allowed(), Rule: &rule}
}
