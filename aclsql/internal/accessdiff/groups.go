package accessdiff

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// Group is changes that read as one line, as policyfile.AccessGroup describes it.
type Group struct {
	Roles, Resources Names
	Also             string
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

// The sides of a pile.
const (
	ofPrivileges = iota
	ofRoles
	ofResources
)

// A rule with a list of privileges is one line. So is a new document that thousands of rules
// reach. But up to fewLines rules are clearer apart.
const fewLines = 5

// summarise turns the piles into groups, the largest first.
func (d *differ) summarise() {
	all := d.piles.all
	for _, p := range all {
		p.tidy()
	}
	all = merge(merge(merge(all, ofPrivileges, 1), ofRoles, fewLines), ofResources, fewLines)
	sizes := [2]subtrees{{d.policies[0], nil, map[string][]string{}}, {d.policies[1], nil, map[string][]string{}}}
	for _, p := range all {
		d.Groups[p.way] = append(d.Groups[p.way], d.group(p, &sizes[p.way]))
	}
	for _, groups := range d.Groups {
		slices.SortStableFunc(groups, func(x, y Group) int {
			return cmp.Or(cmp.Compare(min(len(y.Also), 1), min(len(x.Also), 1)), cmp.Compare(y.Changes, x.Changes))
		})
	}
}

// merge joins the piles that differ on one side alone, where there are more than few of them.
func merge(all []*pile, side, few int) (merged []*pile) {
	if len(all) <= few {
		return all
	}
	type key [sha256.Size]byte
	keys, count := make([]key, len(all)), map[key]int{}
	var text []byte
	for i, p := range all {
		text = fmt.Append(text[:0], p.way, "\x00", p.answer, "\x00", p.also, "\x00")
		for s, names := range [][]string{ofPrivileges: p.privileges, ofRoles: p.roles} {
			for _, name := range names {
				if s != side {
					text = append(append(text, name...), 0)
				}
			}
			text = append(text, 1)
		}
		for _, place := range p.runs[0].places {
			if side != ofResources {
				text = append(strconv.AppendInt(text, int64(place), 36), 0)
			}
		}
		keys[i] = sha256.Sum256(text)
		count[keys[i]]++
	}
	into := map[key]*pile{}
	for i, p := range all {
		if first := into[keys[i]]; first != nil {
			first.absorb(p)
		} else if merged = append(merged, p); count[keys[i]] > few {
			into[keys[i]] = p
		}
	}
	for _, p := range into {
		p.tidy()
	}
	return merged
}

func (d *differ) group(p *pile, in *subtrees) Group {
	places, answers := p.runs[0].places, [2]string{}
	answers[p.way], answers[1-p.way] = p.answer, p.otherwise
	g := Group{Also: p.also, Before: answers[0], After: answers[1], Changes: p.changes}

	labels := len(p.privileges)
	if slices.Contains(p.privileges, policyindex.Unnamed) {
		g.Privileges, labels = []string{aclsql.All}, 1+len(d.named)
	} else {
		g.Privileges = outermost(in.Index, p.privileges)
	}
	g.Exceptions = p.also == "" && p.changes < int64(len(p.roles))*int64(len(places))*int64(labels)

	g.Roles = Names{Under: p.Role}
	for _, role := range p.roles {
		g.Roles.add(role)
	}
	if p.also == "" {
		g.Roles.All = in.areHeirs(p.Role, p.roles)
	}

	var top []string // the path from the nearest ancestor that they all have
	for i, place := range places {
		n := d.nodes[place]
		g.Resources.add(n.name)
		// Within a piece, the first and the last have no nearer common ancestor than the rest.
		if i == 0 || i == len(places)-1 || d.nodes[places[i-1]].piece != n.piece || d.nodes[places[i+1]].piece != n.piece {
			top = commonEnd(top, in.Search.Resource(n.name).Path())
		}
	}
	g.Resources.Under = top[0]
	g.Resources.All = in.size(top[0]) == g.Resources.Count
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
	heirs     map[string][]string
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

// areHeirs reports whether the sorted roles are a role and all that inherit from it.
func (s *subtrees) areHeirs(role string, roles []string) bool {
	if role == aclsql.All {
		return len(roles) == len(s.Parents)
	}
	if s.heirs[role] == nil {
		s.heirs[role] = policyindex.Distinct(policyindex.Reach(func(name string) []string { return s.Children[name] }, role))
	}
	return slices.Equal(roles, s.heirs[role])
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
