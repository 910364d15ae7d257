package inspector

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// sharing answers "who can do this here?" by rule, as a share dialog does.
type sharing struct {
	Filter               string
	Allowed, Conditional int
	Cut                  bool // there were too many roles to ask for them all, so the counts are too low
	Shares               []share
	Others               int // rules in reach for other privileges
	Pager                pager
	CSV                  string

	cells []cell // ordered by role
}

// share is one rule, and the roles whose answer it gives.
type share struct {
	aclsql.Rule
	ID, Until, Table string
	Includes         []string // if its privilege is a bundle
	Count            int
	Roles            []string // one page of them
	Open             bool
	Pager            pager
}

// maxCounted bounds the time of a page. The filter and the download reach every role.
const maxCounted = 10_000

func (p *page) sharing(resource, privilege string) (s sharing, err error) {
	s.Filter = strings.TrimSpace(p.query.Get("who"))
	s.CSV = p.to("view", "resource", "name", resource, "privilege", privilege, "who", s.Filter, "format", "csv")
	in, err := p.acl.Reach(p.ctx, resource, privilege, p.now)
	if err != nil {
		return s, err
	}
	roles, err := p.concerned(resource, privilege, s.Filter, in)
	if err != nil {
		return s, err
	}
	s.Others, s.Cut = in.Others, len(roles) > maxCounted
	if s.cells, err = p.cells(roles[:min(len(roles), maxCounted)], []string{resource}, privilege); err != nil {
		return s, err
	}
	decided := map[aclsql.Rule][]string{}
	for _, c := range s.cells {
		if c.Rule != nil {
			decided[*c.Rule] = append(decided[*c.Rule], c.Role)
		}
		switch c.Verdict {
		case access.Allowed:
			s.Allowed++
		case access.Conditional:
			s.Conditional++
		}
	}

	// Denies come first, so that thousands of shares cannot push one off the page.
	rules := slices.DeleteFunc(in.Rules, func(r aclsql.Rule) bool { return len(decided[r]) == 0 && !access.Containing(s.Filter)(r.Role) })
	slices.SortStableFunc(rules, func(x, y aclsql.Rule) int {
		return cmp.Or(cmp.Compare(y.Effect, x.Effect), cmp.Compare(len(decided[y]), len(decided[x])))
	})
	of := paging{"shares_after", "rules", "who", pageSize}
	rules = rules[1+slices.IndexFunc(rules, func(r aclsql.Rule) bool { return ruleID(r) == p.query.Get(of.key) }):]
	rules, s.Pager = turn(p, of, rules, ruleID)
	for i, r := range rules {
		one := share{Rule: r, ID: "rule-" + strconv.Itoa(i), Until: stamp(in.Times.OfRule(r)), Includes: in.Bundles.Contents(r.Privilege), Count: len(decided[r])}
		p.listRoles(&one, decided[r], s.Filter != "")
		if one.Table, err = p.acl.BoundTable(p.ctx, access.KeyOf(r)); err != nil {
			return s, err
		}
		s.Shares = append(s.Shares, one)
	}
	return s, nil
}

// concerned returns, in order, the roles that a rule in reach may decide for, or those that
// the filter finds. It returns more than maxCounted only to say that there are more.
func (p *page) concerned(resource, privilege, filter string, in access.Reach) ([]string, error) {
	some := aclsql.Page{Limit: maxCounted + 1}
	if filter != "" || slices.ContainsFunc(in.Rules, func(r aclsql.Rule) bool { return r.Role == aclsql.All }) {
		return p.acl.FindRoles(p.ctx, filter, some)
	}
	roles, err := p.acl.Best().AllowedRoles(p.ctx, resource, privilege, some)
	denied := map[string]bool{}
	for _, r := range in.Rules {
		if r.Effect == aclsql.EffectDeny && err == nil {
			err = p.heirs(r.Role, denied, maxCounted)
		}
	}
	return access.Distinct(slices.AppendSeq(roles, maps.Keys(denied))), err
}

// listRoles gives a share its page of roles. The query can turn the pages of one share at a time.
func (p *page) listRoles(s *share, roles []string, open bool) {
	const key, after = "rule", "rule_after"
	own := *p
	own.query = maps.Clone(p.query)
	if s.Open = open; p.query.Get(key) == ruleID(s.Rule) {
		s.Open = true
	} else {
		own.query.Del(after)
		own.query.Set(key, ruleID(s.Rule))
	}
	s.Roles, s.Pager, _ = own.names(paging{after, "roles", s.ID, 2 * pageSize}, func(at aclsql.Page) ([]string, error) {
		return access.PageOfNames(roles, at, nil), nil
	})
}

// matching pages through the roles that the filter has found and that may be allowed.
func (s sharing) matching(at aclsql.Page) []string {
	var roles []string
	for _, c := range s.cells {
		if c.mayAllow() {
			roles = append(roles, c.Role)
		}
	}
	return access.PageOfNames(roles, at, nil)
}
