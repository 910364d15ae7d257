package inspector

import (
	"time"

	"github.com/aclsql/acl/aclsql"
)

// times holds when rules and links end.
type times map[aclsql.EntryKey]time.Time

func keyOf(r aclsql.Rule) aclsql.EntryKey {
	return aclsql.EntryKey{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}
}

func timesOf(expiries []aclsql.Expiry) times {
	t := times{}
	for _, e := range expiries {
		t[aclsql.EntryKey{Role: e.Role, Parent: e.Parent, Resource: e.Resource, Privilege: e.Privilege}] = e.Until
	}
	return t
}

// times reads those of one role or resource. It comes before the rules and
// parents are read, so that one which ends in between is not shown with no end.
func (p *page) times(of aclsql.ExpiryPage) (times, error) {
	of.After.Until = p.now
	found, err := p.acl.Expiries(p.ctx, of)
	return timesOf(found), err
}

// OfRule returns when a rule ends, or "" for never.
func (t times) OfRule(r aclsql.Rule) string { return stamp(t[keyOf(r)]) }

// OfLink is OfRule for a role's link to a parent.
func (t times) OfLink(role, parent string) string {
	return stamp(t[aclsql.EntryKey{Role: role, Parent: parent}])
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02 15:04:05 UTC")
}

// exactStamp is a time for a link, which includes the change made in that millisecond.
func exactStamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.999Z") }
