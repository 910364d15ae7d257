package inspector

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// sharing answers "who can do this here?" by rule, as a share dialog does.
type sharing struct {
	Filter               string
	Allowed, Conditional int
	Cut                  bool   // there were too many roles to ask for them all, so the counts are too low
	Kinds                []kind // of the roles that are allowed, if there are several
	Shares               []share
	Others               int  // rules in reach for other privileges
	MoreForbids          bool // not all of those that stop nobody are listed
	Pager                pager
	CSV                  string

	cells []cell // ordered by role
}

// kind is the names that are the same up to their last slash, and a link to the page with only those.
type kind struct {
	tab
	Count int
}

// share is one rule, or the forbids for three names, and the roles whose answer it gives.
type share struct {
	aclsql.Rule
	ID, Until, Table string
	Forbids          []aclsql.Forbid
	Includes         []string // if its privilege is a bundle
	Count            int
	Roles            []string // one page of them
	Open             bool
	Unsure           bool // for one of its roles the answer is conditional
	Pager            pager
}

// maxCounted bounds the time of a page. The filter and the download reach every role.
const maxCounted = 10_000

func (p *page) sharing(resource, privilege string) (s sharing, err error) {
	s.Filter = strings.TrimSpace(p.query.Get("who"))
	prefix := p.query.Get("prefix")
	s.CSV = p.to("view", "resource", "name", resource, "privilege", privilege, "who", s.Filter, "prefix", prefix, "format", "csv")
	in, err := p.acl.Reach(p.ctx, resource, privilege, p.now)
	if err != nil {
		return s, err
	}
	roles, err := p.acl.Concerned(p.ctx, resource, privilege, prefix, s.Filter, in, maxCounted)
	if err != nil {
		return s, err
	}
	s.Others, s.MoreForbids, s.Cut = in.Others, in.MoreForbids, len(roles) > maxCounted
	if s.cells, err = p.cells(roles[:min(len(roles), maxCounted)], []string{resource}, privilege); err != nil {
		return s, err
	}
	decided, unsure := map[aclsql.Rule][]string{}, map[aclsql.Rule]bool{}
	listed := map[aclsql.Rule]bool{}
	for _, r := range in.Rules {
		listed[r] = true
	}
	for _, c := range s.cells {
		if c.Rule != nil {
			if !listed[*c.Rule] { // a forbid beyond those that were read
				listed[*c.Rule], in.Rules = true, append(in.Rules, *c.Rule)
			}
			decided[*c.Rule] = append(decided[*c.Rule], c.Role)
		}
		switch c.Verdict {
		case access.Allowed:
			s.Allowed++
		case access.Conditional:
			s.Conditional++
			unsure[*c.Rule] = true
		}
	}

	s.Kinds = p.kinds(s.cells)

	// Restrictions come first, so that thousands of shares cannot push one off the page. But every
	// suspended user's forbid is in reach of every resource, so those that stop nobody here come last.
	rank := func(r aclsql.Rule) aclsql.Effect {
		if r.Effect == aclsql.EffectForbid && r.Role != aclsql.All && len(decided[r]) == 0 {
			return ""
		}
		return r.Effect
	}
	rules := slices.DeleteFunc(in.Rules, func(r aclsql.Rule) bool {
		return len(decided[r]) == 0 && (!access.Containing(s.Filter)(r.Role) || !strings.HasPrefix(r.Role, prefix))
	})
	slices.SortStableFunc(rules, func(x, y aclsql.Rule) int {
		return cmp.Or(cmp.Compare(rank(y), rank(x)), cmp.Compare(len(decided[y]), len(decided[x])))
	})
	of := paging{"shares_after", "rules", "who", pageSize}
	if after := p.query.Get(of.key); after != "" {
		rules = rules[1+slices.IndexFunc(rules, func(r aclsql.Rule) bool { return ruleID(r) == after }):]
	}
	rules, s.Pager = turn(p, of, rules, ruleID)
	for i, r := range rules {
		one := share{Rule: r, ID: "rule-" + strconv.Itoa(i), Includes: in.Bundles.Contents(r.Privilege), Count: len(decided[r]), Unsure: unsure[r]}
		p.listRoles(&one, decided[r], s.Filter+prefix != "")
		if r.Effect == aclsql.EffectForbid {
			if one.Forbids, err = p.acl.ForbidsFor(p.ctx, access.KeyOf(r)); len(one.Forbids) > 0 {
				one.Table, err = p.acl.BoundTable(p.ctx, access.KeyOfForbid(one.Forbids[0]))
			}
		} else {
			one.Until = stamp(in.Times.OfRule(r))
			one.Table, err = p.acl.BoundTable(p.ctx, access.KeyOf(r))
		}
		if err != nil && !errors.Is(err, aclsql.ErrUnknownRole) { // a dangling forbid is still shown
			return s, err
		}
		s.Shares = append(s.Shares, one)
	}
	return s, nil
}

func (p *page) kinds(cells []cell) (kinds []kind) {
	counts := map[string]int{}
	for _, c := range cells {
		if c.Verdict == access.Allowed {
			counts[access.KindOf(c.Role)]++
		}
	}
	if len(counts) < 2 || len(counts) > maxTabs {
		return nil
	}
	delete(counts, "")
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		kinds = append(kinds, kind{tab{name, p.with("prefix", name, "shares_after", "", "access_after", "") + "#who"}, counts[name]})
	}
	return kinds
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

// download is a whole file, so that a failure is never half of one with status 200.
type download []byte

func (d download) send(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="who-can.csv"`)
	if bytes.ContainsFunc(d, func(r rune) bool { return r > unicode.MaxASCII }) {
		_, _ = w.Write([]byte("\ufeff")) // without it, Excel reads UTF-8 as a code page
	}
	_, _ = w.Write(d)
}

// whoCan has a row for each role that has a privilege on a resource, or may have it.
func (p *page) whoCan(resource, privilege string) (download, error) {
	in, err := p.acl.Reach(p.ctx, resource, privilege, p.now)
	if err != nil {
		return nil, err
	}
	roles, err := p.acl.RolesOn(p.query.Get("prefix"), resource).Maybe(p.ctx, privilege, aclsql.Page{})
	if err != nil {
		return nil, err
	}
	labels, err := p.acl.RoleLabels(p.ctx, roles...)
	if err != nil {
		return nil, err
	}
	has := access.Containing(strings.TrimSpace(p.query.Get("who")))
	roles = access.PageOfNames(roles, aclsql.Page{}, func(role string) bool { return has(role) || has(labels[role]) })
	cells, err := p.cells(roles, []string{resource}, privilege)
	if err != nil {
		return nil, err
	}
	rows := [][]string{{"role", "resource", "privilege", "answer",
		"rule_effect", "rule_role", "rule_resource", "rule_privilege", "rule_assertion", "rule_until", "rule_table"}}
	if len(labels) > 0 {
		rows[0] = append(rows[0], "role_label")
	}
	from := tables{}
	for _, c := range cells {
		if !c.mayAllow() {
			continue
		}
		r, until, table := *c.Rule, "", ""
		if r.Effect != aclsql.EffectForbid { // whose three names may be those of several, and of a rule
			if err := from.add(p, access.KeyOf(r)); err != nil {
				return nil, err
			}
			if table = from.OfRule(r); !in.Times.OfRule(r).IsZero() {
				until = in.Times.OfRule(r).Format(time.RFC3339)
			}
		}
		row := []string{c.Role, resource, privilege, string(c.Verdict), string(r.Effect), r.Role, r.Resource, r.Privilege, r.Assertion, until, table, visible(labels[c.Role])}[:len(rows[0])]
		for i := range row {
			row[i] = formulaStart.ReplaceAllString(row[i], "$1'$2")
		}
		rows = append(rows, row)
	}
	var file bytes.Buffer
	err = csv.NewWriter(&file).WriteAll(rows)
	return file.Bytes(), err
}

// formulaStart finds where a spreadsheet could start a formula. That is also after a semicolon or
// a comma, since one that is set to another separator does not see our quotes where they stand.
var formulaStart = regexp.MustCompile(`(^|[;,\t\r\n])([\s\pZ\p{Cf}"]*[-=+@－＝＋＠])`)
