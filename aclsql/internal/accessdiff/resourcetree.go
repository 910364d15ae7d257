package accessdiff

import (
	"cmp"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// resourceTree numbers the resources of two policies so that a subtree is a span of numbers.
type resourceTree struct {
	nodes  []node
	number map[string]int
	moves  []move // in order; the first is All, with the resources that stayed
}

// span is the numbers from one up to, but not including, another.
type span struct{ from, to int }

type node struct {
	name   string
	parent int // -1 at the top of a move
	end    int // of its subtree
	move   int
	exists [2]bool
}

// move is the resources that went from one parent to another, with those under them.
// Within it, a resource has the same parent in both policies.
type move struct {
	span
	aboveInOne  []int // the resources above it in only one policy, or in another order
	aboveInBoth []int // those that end its path in both
}

func newResourceTree(policies [2]*policyindex.Index) *resourceTree {
	parentIn := func(i int, name string) string {
		if at := policies[i].Search.Resource(name); at != nil && at.Parent != nil {
			return at.Parent.Name
		}
		return ""
	}
	children, moved, total := map[string][]string{}, map[[2]string][]string{}, 1
	for i, g := range policies {
		for _, e := range g.Resources {
			switch parents := [2]string{parentIn(0, e.Name), parentIn(1, e.Name)}; {
			case i == 1 && parents[0] != "":
				continue
			case parents[0] == parents[1] || parents[1-i] == "":
				children[parents[i]] = append(children[parents[i]], e.Name)
			default:
				moved[parents] = append(moved[parents], e.Name)
			}
			total++
		}
	}

	t := &resourceTree{nodes: make([]node, 0, total), number: make(map[string]int, total)}
	t.addMove(policies, children, []string{aclsql.All})
	order := slices.SortedFunc(maps.Keys(moved), func(x, y [2]string) int { return cmp.Or(cmp.Compare(x[0], y[0]), cmp.Compare(x[1], y[1])) })
	for _, parents := range order {
		t.addMove(policies, children, moved[parents])
	}
	for i, parents := range order {
		m := &t.moves[1+i]
		before, after := policies[0].Search.Resource(parents[0]).Path(), policies[1].Search.Resource(parents[1]).Path()
		common := commonEnd(before, after)
		for _, name := range common {
			m.aboveInBoth = append(m.aboveInBoth, t.number[name])
		}
		for _, name := range slices.Concat(before[:len(before)-len(common)], after[:len(after)-len(common)]) {
			m.aboveInOne = append(m.aboveInOne, t.number[name])
		}
	}
	return t
}

func (t *resourceTree) addMove(policies [2]*policyindex.Index, children map[string][]string, tops []string) {
	from := len(t.nodes)
	var stack []node
	push := func(names []string, parent int) {
		for _, name := range slices.Backward(policyindex.Distinct(names)) {
			stack = append(stack, node{name: name, parent: parent, move: len(t.moves)})
		}
	}
	for push(tops, -1); len(stack) > 0; {
		n := stack[len(stack)-1]
		n.exists = [2]bool{policies[0].Search.Resource(n.name) != nil, policies[1].Search.Resource(n.name) != nil}
		t.number[n.name], n.end = len(t.nodes), len(t.nodes)+1
		stack, t.nodes = stack[:len(stack)-1], append(t.nodes, n)
		push(children[n.name], len(t.nodes)-1)
	}
	for _, n := range slices.Backward(t.nodes[from:]) {
		if n.parent >= 0 {
			t.nodes[n.parent].end = max(t.nodes[n.parent].end, n.end)
		}
	}
	t.moves = append(t.moves, move{span: span{from, len(t.nodes)}})
}
