package policyfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// forbidKey is what a policy has at most one forbid for.
type forbidKey struct{ role, resource, privilege, unless string }

func keyOfForbid(f aclsql.Forbid) forbidKey {
	return forbidKey{f.Role, f.Resource, f.Privilege, f.Unless}
}

// fitsEffect reports whether a rule has only what its effect allows. Ignoring the
// rest would make it hold more often than it says.
func (b *builder) fitsEffect(at Position, r aclsql.Rule, unless string) bool {
	switch forbid := r.Effect == aclsql.EffectForbid; {
	case r.Effect == "":
	case !forbid && unless != "":
		b.fail(at, "only a forbid can have an unless, and the effect here is %s", r.Effect)
	case forbid && r.Assertion != "":
		b.fail(at, "a forbid cannot have an assertion: give it an unless, and put the assertion on a rule that allows that privilege")
	case unless == aclsql.All:
		b.fail(at, `unless: %w "*": it must be one privilege, and not all`, aclsql.ErrInvalidName)
	default:
		return true
	}
	return false
}

// addRuleOrForbid takes what has passed [builder.fitsEffect].
func (b *builder) addRuleOrForbid(at Position, r aclsql.Rule, unless string, until time.Time) {
	if r.Effect != aclsql.EffectForbid {
		b.addRule(at, r, until)
		return
	}
	f := aclsql.Forbid{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Unless: unless, Until: until}
	if i, again := b.forbids[keyOfForbid(f)]; again {
		if other := b.policy.Forbids[i].Until; !other.Equal(until) {
			b.fail(at, "(%v) holds %s here, but %s at %v", f, lasting(until), lasting(other), b.forbidAt[i])
		}
		return
	}
	b.forbids[keyOfForbid(f)] = len(b.policy.Forbids)
	b.policy.Forbids = append(roomFor(b.policy.Forbids), f)
	b.forbidAt = append(b.forbidAt, at)
}

// orderedForbids returns the forbids of p in order, or what a reader would not take back as it is.
func orderedForbids(p aclsql.Policy) ([]aclsql.Forbid, error) {
	if i := slices.IndexFunc(p.Rules, func(r aclsql.Rule) bool { return r.Effect == aclsql.EffectForbid }); i >= 0 {
		return nil, fmt.Errorf("%w: (%v) is among the rules, and belongs in Forbids", aclsql.ErrInvalidEffect, p.Rules[i])
	}
	forbids := slices.SortedFunc(slices.Values(p.Forbids), func(x, y aclsql.Forbid) int {
		return cmp.Or(strings.Compare(x.Role, y.Role), strings.Compare(x.Resource, y.Resource),
			strings.Compare(x.Privilege, y.Privilege), strings.Compare(x.Unless, y.Unless))
	})
	for i, f := range forbids {
		switch {
		case f.Unless == aclsql.All:
			return nil, fmt.Errorf("%w: the unless of (%v) must be one privilege, and not all", aclsql.ErrInvalidName, f)
		case !f.Until.IsZero() && !storable(f.Until):
			return nil, fmt.Errorf("(%v) ends at %s, which is the zero time or outside the years 1 to 9999", f, stamp(f.Until))
		case i > 0 && keyOfForbid(f) == keyOfForbid(forbids[i-1]) && f.Until.Unix() != forbids[i-1].Until.Unix():
			return nil, fmt.Errorf("(%v) has two times", f)
		}
	}
	return forbids, nil
}
