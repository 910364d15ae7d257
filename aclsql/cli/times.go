package cli

import (
	"context"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// times holds when rules and links end. Its keys have no Until.
type times map[aclsql.Expiry]time.Time

func timesOf(expiries []aclsql.Expiry) times {
	t := make(times, len(expiries))
	for _, e := range expiries {
		until := e.Until
		e.Until = time.Time{}
		t[e] = until
	}
	return t
}

// comingTimes reads the times that have not passed. Call it before listing the
// rules or parents, so that one which ends in between is not shown with no end.
func (a *app) comingTimes(ctx context.Context, acl *aclsql.ACL, p aclsql.ExpiryPage) (times, error) {
	if a.past != nil {
		return a.past.ends, nil
	}
	p.After.Until = time.Now()
	expiries, err := acl.Expiries(ctx, p)
	return timesOf(expiries), err
}

func (t times) ofRule(r aclsql.Rule) time.Time {
	return t[aclsql.Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege}]
}

func (t times) ofLink(role, parent string) time.Time {
	return t[aclsql.Expiry{Role: role, Parent: parent}]
}

// timedRule prints as a plain rule if it has no end.
type timedRule struct {
	aclsql.Rule
	Until time.Time `json:"until,omitzero"`
}

func (r timedRule) String() string { return r.Rule.String() + untilText(r.Until) }

func (t times) rules(rules []aclsql.Rule) []timedRule {
	timed := make([]timedRule, len(rules))
	for i, r := range rules {
		timed[i] = timedRule{r, t.ofRule(r)}
	}
	return timed
}

// parents lists the parents of a role, each with its time.
func (t times) parents(role string, names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = join([]string{name}, ", ") + untilText(t.ofLink(role, name))
	}
	return strings.Join(shown, ", ")
}
