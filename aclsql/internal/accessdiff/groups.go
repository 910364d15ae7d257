package accessdiff

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// Group is changes that read as one line, as policyfile.AccessGroup describes it.
type Group struct {
	Roles, Resources Names
	Also             string
	Others           []string
	Privileges       []string
	Before, After    string
	Changes          int64
	Exceptions       bool
}

// Names has the fields of policyfile.NameGroup.
type Names struct {
	Under string
	All   bool
	Count int
	First []string
}

// The sides of a group.
const (
	ofPrivileges = iota
	ofRoles
	ofResources
)

// A rule with a list of privileges is one line. So is a new document that thousands of rules
// reach. But up to fewLines rules are clearer apart.
const fewLines = 5

// summarise merges and finishes the open groups, the largest first.
func (d *differ) summarise() {
	all := d.open.all
	for _, p := range all {
		p.compact()
	}
	all = merge(merge(merge(all, ofPrivileges, 1), ofRoles, fewLines), ofResources, fewLines)
	sizes := [2]subtrees{{d.policies[0], nil, map[string][]string{}}, {d.policies[1], nil, map[string][]string{}}}
	for _, p := range all {
		d.Groups[p.dir] = append(d.Groups[p.dir], d.group(p, &sizes[p.dir]))
	}
	for _, groups := range d.Groups {
		slices.SortStableFunc(groups, func(x, y Group) int {
			return cmp.Or(cmp.Compare(min(len(y.Also), 1), min(len(x.Also), 1)), cmp.Compare(y.Changes, x.Changes))
		})
	}
}

// merge joins the groups that differ on one side alone, where there are more than few of them.
func merge(all []*openGroup, side, few int) (merged []*openGroup) {
	if len(all) <= few {
		return all
	}
	type key [sha256.Size]byte
	keys, count := make([]key, len(all)), map[key]int{}
	var text []byte
	for i, p := range all {
		text = fmt.Append(text[:0], p.dir, "\x00", p.answer, "\x00", p.also, "\x00")
		for s, names := range [][]string{ofPrivileges: p.privileges, ofRoles: p.roles} {
			for _, name := range names {
				if s != side {
					text = append(append(text, name...), 0)
				}
			}
			text = append(text, 1)
		}
		for _, number := range p.runs[0].numbers {
			if side != ofResources {
				text = append(strconv.AppendInt(text, int64(number), 36), 0)
			}
		}
		keys[i] = sha256.Sum256(text)
		count[keys[i]]++
	}
	into := map[key]*openGroup{}
	for i, p := range all {
		if first := into[keys[i]]; first != nil {
			first.join(p)
		} else if merged = append(merged, p); count[keys[i]] > few {
			into[keys[i]] = p
		}
	}
	for _, p := range into {
		p.compact()
	}
	return merged
}

func (d *differ) group(p *openGroup, in *subtrees) Group {
	numbers, answers := p.runs[0].numbers, [2]string{}
	answers[p.dir], answers[1-p.dir] = p.answer, p.otherwise
	g := Group{Also: p.also, Before: answers[0], After: answers[1], Changes: p.changes}
	if set := strings.Split(p.also, policyindex.Separator); len(set) > 1 {
		g.Others, g.Also = set[:len(set)-1], set[len(set)-1]
	}

	privileges := len(p.privileges)
	if slices.Contains(p.privileges, policyindex.Unnamed) {
		g.Privileges, privileges = []string{aclsql.All}, 1+len(d.named)
	} else {
		g.Privileges = outermost(in.Index, p.privileges)
	}
	g.Exceptions = p.also == "" && p.changes < int64(len(p.roles))*int64(len(numbers))*int64(privileges)

	g.Roles = Names{Under: p.Role}
	for _, role := range p.roles {
		g.Roles.add(role)
	}
	if p.also == "" {
		g.Roles.All = in.areAllUnder(p.Role, p.roles)
	}

	var top []string // the path from the nearest ancestor that they all have
	for i, number := range numbers {
		n := d.nodes[number]
		g.Resources.add(n.name)
		// Within a move, the first and the last have no nearer common ancestor than the rest.
		if i == 0 || i == len(numbers)-1 || d.nodes[numbers[i-1]].move != n.move || d.nodes[numbers[i+1]].move != n.move {
			top = commonEnd(top, in.Search.Resource(n.name).Path())
		}
	}
	g.Resources.Under, g.Resources.All = top[0], in.size(top[0]) == g.Resources.Count
	return g
}

func (n *Names) add(name string) {
	const first = 3
	if name == aclsql.All {
		return
	}
	if n.Count++; n.Count <= first {
		n.First = append(n.First, name)
	}
}

// commonEnd takes nil for a path that is not known yet.
func commonEnd(x, y []string) []string {
	if x == nil {
		return y
	}
	n := 1
	for n < min(len(x), len(y)) && x[len(x)-1-n] == y[len(y)-1-n] {
		n++
	}
	return x[len(x)-n:]
}

// subtrees counts what is under the roles and resources of one policy.
type subtrees struct {
	*policyindex.Index
	resources map[string]int
	under     map[string][]string
}

// size counts a resource and those under it, but not All.
func (s *subtrees) size(resource string) int {
	if s.resources == nil {
		children := map[string][]string{}
		for _, e := range s.Resources {
			children[e.Parent] = append(children[e.Parent], e.Name)
		}
		s.resources = make(map[string]int, len(s.Resources)+1)
		order := policyindex.Reach(func(name string) []string { return children[name] }, aclsql.All)
		for _, name := range slices.Backward(order[1:]) {
			s.resources[name]++
			s.resources[s.Search.Resource(name).Parent.Name] += s.resources[name]
		}
	}
	return s.resources[resource]
}

// areAllUnder reports whether the sorted roles are a role and all that inherit from it.
func (s *subtrees) areAllUnder(role string, roles []string) bool {
	if role == aclsql.All {
		return len(roles) == len(s.Parents)
	}
	if s.under[role] == nil {
		s.under[role] = policyindex.Distinct(policyindex.Reach(func(name string) []string { return s.Children[name] }, role))
	}
	return slices.Equal(roles, s.under[role])
}

// outermost drops the privileges of each bundle that is whole among the sorted privileges.
func outermost(g *policyindex.Index, privileges []string) []string {
	within := map[string]bool{}
	for _, name := range privileges {
		if within[name] {
			continue
		}
		members := g.Covered(name)[1:]
		if !slices.ContainsFunc(members, func(member string) bool { _, found := slices.BinarySearch(privileges, member); return !found }) {
			for _, member := range members {
				within[member] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(privileges), func(name string) bool { return within[name] })
}
