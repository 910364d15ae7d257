package inspector

import (
	"time"

	"github.com/aclsql/acl/aclsql"
)

// times holds when rules and links end. Its keys have no Until.
type times map[aclsql.Expiry]time.Time

// times reads those of one role or resource. It comes before the rules and
// parents are read, so that one which ends in between is not shown with no end.
func (p *page) times(of aclsql.ExpiryPage) (times, error) {
	of.After.Until = time.Now()
	found, err := p.acl.Expiries(p.ctx, of)
	t := times{}
	for _, e := range found {
		t[aclsql.Expiry{Role: e.Role, Parent: e.Parent, Resource: e.Resource, Privilege: e.Privilege}] = e.Until
	}
	return t, err
}

// OfRule returns when a rule ends, or "" for never.
func (t times) OfRule(r aclsql.Rule) string {
	return stamp(t[aclsql.Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}])
}

// OfLink is OfRule for a role's link to a parent.
func (t times) OfLink(role, parent string) string {
	return stamp(t[aclsql.Expiry{Role: role, Parent: parent}])
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02 15:04:05 UTC")
}
