package lint

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// unlessNotGiven reports each unless once, however many forbids have it.
func (l *linter) unlessNotGiven() error {
	forbids := map[string][]aclsql.Forbid{}
	for _, f := range l.Forbids {
		if f.Unless != "" && !l.isGiven(f.Unless) && (l.SkipForbid == nil || !l.SkipForbid(f)) {
			forbids[f.Unless] = append(forbids[f.Unless], f)
		}
	}
	for _, unless := range l.Unlesses {
		if len(forbids[unless]) == 0 {
			continue
		}
		f := about(forbids[unless][0])
		f.Kind, f.Message = UnlessNotGiven, fmt.Sprintf("no allow names %q or a bundle with it, so nothing lifts (%v)", unless, f.Forbid)
		if more := len(forbids[unless]) - 1; more > 0 {
			f.Message += fmt.Sprintf(" and %d more", more)
		}
		l.findings = append(l.findings, f)
	}
	return nil
}

func about(f aclsql.Forbid) Finding {
	return Finding{Rules: []aclsql.Rule{policyindex.ForbidRule(f)}, Forbid: &f}
}

// isGiven reports whether an allow names an unless or a bundle with it: one for any of the roles, if there are some.
func (l *linter) isGiven(unless string, roles ...string) bool {
	if l.allowedTo == nil {
		l.allowedTo = map[string]map[string]bool{}
		for _, r := range l.Rules {
			if r.Effect != aclsql.EffectAllow || r.Privilege == aclsql.All {
				continue
			}
			if l.allowedTo[r.Privilege] == nil {
				l.allowedTo[r.Privilege] = map[string]bool{}
			}
			l.allowedTo[r.Privilege][r.Role] = true
		}
	}
	return slices.ContainsFunc(l.Covering(unless), func(name string) bool {
		to := l.allowedTo[name]
		return to != nil && (roles == nil || slices.ContainsFunc(roles, func(role string) bool { return to[role] }))
	})
}

// forbidden reports whether forbids with no end stop alike roles and their heirs, on a resource and below it.
func (l *linter) forbidden(roles []string, resource, privilege string) (bool, error) {
	if len(l.Forbids) == 0 {
		return false, nil
	}
	n, err := l.Needs(l.Budget, policyindex.Query{Role: roles[0], Resource: resource, Privilege: privilege}, l.Now)
	if err != nil || n.Until != search.Never {
		return false, err
	}
	var held []string // an heir may have an unless from any role
	if !slices.ContainsFunc(roles, func(role string) bool { return len(l.Children[role]) > 0 }) {
		held = l.WithAncestors(roles[0])
	}
	return n.Stopped || slices.ContainsFunc(n.Unlesses, func(unless string) bool { return !l.isGiven(unless, held...) }),
		l.Spend(len(roles) / policyindex.ReadsPerStep)
}
