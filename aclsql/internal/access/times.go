package access

import (
	"context"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Times holds when rules and links end. The zero time is no end.
type Times map[aclsql.EntryKey]time.Time

// KeyOf returns the three names of a rule.
func KeyOf(r aclsql.Rule) aclsql.EntryKey {
	return aclsql.EntryKey{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}
}

// ForbidKey returns a forbid without its time, which is no part of what it is.
func ForbidKey(f aclsql.Forbid) aclsql.Forbid {
	f.Until = time.Time{}
	return f
}

// KeyOfForbid returns what a forbid is known by among all entries.
func KeyOfForbid(f aclsql.Forbid) aclsql.EntryKey {
	return aclsql.EntryKey{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Forbid: true, Unless: f.Unless}
}

// AsRule returns a forbid as a decision names it, which is the same for all that differ only in Unless.
func AsRule(f aclsql.Forbid) aclsql.Rule {
	return aclsql.Rule{Effect: aclsql.EffectForbid, Role: f.Role, Resource: f.Resource, Privilege: f.Privilege}
}

// ForbidOf returns the forbid that e is about, if e.Forbid is set.
func ForbidOf(e aclsql.Expiry) aclsql.Forbid {
	return aclsql.Forbid{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Unless: e.Unless, Until: e.Until}
}

// ExpiryKey returns the rule or link that e is about.
func ExpiryKey(e aclsql.Expiry) aclsql.EntryKey {
	return aclsql.EntryKey{Role: e.Role, Parent: e.Parent, Resource: e.Resource, Privilege: e.Privilege}
}

// TimesOf indexes the expiries, but for those of forbids: a rule may have the same three names.
func TimesOf(expiries []aclsql.Expiry) Times {
	t := make(Times, len(expiries))
	for _, e := range expiries {
		if !e.Forbid {
			t[ExpiryKey(e)] = e.Until
		}
	}
	return t
}

// Times reads those that come after now. Call it before listing the rules or
// parents, so that one which ends in between is not shown with no end.
func (j Judge) Times(ctx context.Context, of aclsql.ExpiryPage, now time.Time) (Times, error) {
	of.After.Until = now
	found, err := j.Expiries(ctx, of)
	return TimesOf(found), err
}

// OfRule returns when a rule ends.
func (t Times) OfRule(r aclsql.Rule) time.Time { return t[KeyOf(r)] }

// OfLink returns when a role's link to a parent ends.
func (t Times) OfLink(role, parent string) time.Time {
	return t[aclsql.EntryKey{Role: role, Parent: parent}]
}

// Ended reports whether what holds until a time is over at now.
func Ended(until, now time.Time) bool { return !until.IsZero() && !until.After(now) }

// sooner compares two ends, of which the zero time is none.
func sooner(a, b time.Time) bool { return !a.IsZero() && (b.IsZero() || a.Before(b)) }
