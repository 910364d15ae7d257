package accessdiff

import (
	"cmp"
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// forest numbers the resources of two policies so that a subtree is a span of numbers.
// A resource that has moved is cut loose, and those that made the same move form one piece.
// So within a piece, a resource has the same parent in both policies.
type forest struct {
	nodes  []node
	place  map[string]int
	pieces []piece // in order; the first is the tree of All
}

// span is the numbers from one up to, but not including, another.
type span struct{ from, to int }

type node struct {
	name   string
	parent int // -1 at the top of a piece
	end    int // of its subtree
	piece  int
	exists [2]bool
}

type piece struct {
	span
	apart  []int // the resources above it in only one policy, or in another order
	shared []int // those that end its path in both
}

func newForest(policies [2]*policyindex.Index) *forest {
	parentIn := func(i int, name string) string {
		if at := policies[i].Search.Resource(name); at != nil && at.Parent != nil {
			return at.Parent.Name
		}
		return ""
	}
	children, moved, total := map[string][]string{}, map[[2]string][]string{}, 1
	for i, g := range policies {
		for _, e := range g.Resources {
			switch move := [2]string{parentIn(0, e.Name), parentIn(1, e.Name)}; {
			case i == 1 && move[0] != "":
				continue
			case move[0] == move[1] || move[1-i] == "":
				children[move[i]] = append(children[move[i]], e.Name)
			default:
				moved[move] = append(moved[move], e.Name)
			}
			total++
		}
	}

	f := &forest{nodes: make([]node, 0, total), place: make(map[string]int, total)}
	f.addPiece(policies, children, []string{aclsql.All})
	moves := slices.SortedFunc(maps.Keys(moved), func(x, y [2]string) int { return cmp.Or(cmp.Compare(x[0], y[0]), cmp.Compare(x[1], y[1])) })
	for _, move := range moves {
		f.addPiece(policies, children, moved[move])
	}
	for i, move := range moves {
		p := &f.pieces[1+i]
		before, after := policies[0].Search.Resource(move[0]).Path(), policies[1].Search.Resource(move[1]).Path()
		for len(before) > 0 && len(after) > 0 && before[len(before)-1] == after[len(after)-1] {
			p.shared = append(p.shared, f.place[before[len(before)-1]])
			before, after = before[:len(before)-1], after[:len(after)-1]
		}
		for _, name := range slices.Concat(before, after) {
			p.apart = append(p.apart, f.place[name])
		}
	}
	return f
}

func (f *forest) addPiece(policies [2]*policyindex.Index, children map[string][]string, tops []string) {
	from := len(f.nodes)
	var stack []node
	push := func(names []string, parent int) {
		for _, name := range slices.Backward(policyindex.Distinct(names)) {
			stack = append(stack, node{name: name, parent: parent, piece: len(f.pieces)})
		}
	}
	for push(tops, -1); len(stack) > 0; {
		n := stack[len(stack)-1]
		n.exists = [2]bool{policies[0].Search.Resource(n.name) != nil, policies[1].Search.Resource(n.name) != nil}
		f.place[n.name], n.end = len(f.nodes), len(f.nodes)+1
		stack, f.nodes = stack[:len(stack)-1], append(f.nodes, n)
		push(children[n.name], len(f.nodes)-1)
	}
	for _, n := range slices.Backward(f.nodes[from:]) {
		if n.parent >= 0 {
			f.nodes[n.parent].end = max(f.nodes[n.parent].end, n.end)
		}
	}
	f.pieces = append(f.pieces, piece{span: span{from, len(f.nodes)}})
}
