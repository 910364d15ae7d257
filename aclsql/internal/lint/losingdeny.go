package lint

import (
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// losingDenies reports each entry once.
func (l *linter) losingDenies() error {
	for _, entry := range l.States {
		if err := l.losingDeny(entry); err != nil {
			return err
		}
	}
	return nil
}

// meeting is a deny, and a role to which it applies.
type meeting struct {
	deny aclsql.Rule
	role string // All for any
}

func (l *linter) losingDeny(entry aclsql.StateDenies) error {
	// By the deny's resource, and the role of an allow that the same asker may meet.
	meetings := map[[2]string][]meeting{}
	for _, deny := range entry.Rules {
		if deny.Role == aclsql.All {
			meetings[[2]string{deny.Resource}] = append(meetings[[2]string{deny.Resource}], meeting{deny, aclsql.All})
			continue
		} else if !l.Has(deny.Role) {
			continue
		}
		for _, heir := range policyindex.Reach(func(role string) []string { return l.Children[role] }, deny.Role) {
			held := l.WithAncestors(heir)
			if err := l.Spend(1 + len(held)/policyindex.ReadsPerStep); err != nil {
				return err
			}
			for _, role := range policyindex.Distinct(append(slices.Clip(held), aclsql.All)) {
				meetings[[2]string{deny.Resource, role}] = append(meetings[[2]string{deny.Resource, role}], meeting{deny, heir})
			}
		}
	}
	for _, allow := range l.Rules {
		if allow.Effect != aclsql.EffectAllow || l.Skip == nil || !l.Skip(allow) {
			continue
		}
		for _, above := range l.Search.Resource(allow.Resource).Path() {
			for _, m := range slices.Concat(meetings[[2]string{above}], meetings[[2]string{above, allow.Role}]) {
				if found, err := l.overrides(entry.Table, allow, m); found || err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// overrides reports the entry if the allow decides a request that the deny matches, and no forbid stops it.
func (l *linter) overrides(table string, allow aclsql.Rule, m meeting) (bool, error) {
	if m.role == aclsql.All {
		m.role = allow.Role
	}
	for _, privilege := range append(l.Covered(allow.Privilege, m.deny.Privilege), policyindex.Unnamed) {
		q, err := l.Question(policyindex.Query{Role: m.role, Resource: allow.Resource, Privilege: privilege}, l.Now)
		if err == nil {
			err = l.Spend(1)
		}
		if err != nil {
			return false, err
		}
		var matches []aclsql.Rule
		q.Matches(func(r *search.Rule) bool {
			matches = append(matches, policyindex.PublicRule(r))
			return matches[0] == allow
		})
		if !slices.Contains(matches, m.deny) || matches[0] != allow {
			continue
		}
		if o, _ := q.Decide(func(r *search.Rule, _ string) (bool, error) { return r.Allow, nil }); !o.Allowed() {
			continue
		}
		if privilege == policyindex.Unnamed {
			privilege = "any other privilege"
		}
		l.findings = append(l.findings, Finding{Kind: LosingDeny, MayWiden: true, Rules: []aclsql.Rule{allow, m.deny}, Message: fmt.Sprintf(
			"a deny from the table %q loses to a nearer allow: %s has %s on %s by (%v), despite (%v); if it must always hold, write effect: forbid",
			table, m.role, privilege, allow.Resource, allow, m.deny)})
		return true, nil
	}
	return false, nil
}
