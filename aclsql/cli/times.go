package cli

import (
	"context"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// comingTimes is [access.Judge.Times] for the present or for --at.
func (a *app) comingTimes(ctx context.Context, acl *aclsql.ACL, p aclsql.ExpiryPage) (access.Times, error) {
	if a.past != nil {
		return a.past.ends, nil
	}
	return access.New(acl).Times(ctx, p, time.Now())
}

// timedRule prints as a plain rule if it has no end.
type timedRule access.TimedRule

func (r timedRule) String() string { return r.Rule.String() + untilText(r.Until) }

func timedRules(t access.Times, rules []aclsql.Rule) []timedRule {
	timed := make([]timedRule, len(rules))
	for i, r := range rules {
		timed[i] = timedRule{Rule: r, Until: t.OfRule(r)}
	}
	return timed
}

// parentsText lists the parents of a role, each with its time.
func parentsText(t access.Times, role string, names []string) string {
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = join([]string{name}, ", ") + untilText(t.OfLink(role, name))
	}
	return strings.Join(shown, ", ")
}
