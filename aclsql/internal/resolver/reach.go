package resolver

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// A condition needs an answer for each stored resource that a row could be allowed under, and for someone who sees
// every tenant those are very many. But they come in few shapes: two with the same rules and forbids, on themselves and
// on each ancestor, have the same answers. So this file only sorts them by shape, and the search gets one of each.

// tree is the part of the stored resources that has been read.
type tree struct {
	ctx    context.Context
	q      store.Queries
	nodes  map[string]*node
	all    []*node // in the order in which they were met
	shapes map[shape]int
	likes  []string // a resource of each shape
	failed error
}

type node struct {
	name    string
	parent  *node // nil until it is known, and if the resource does not exist
	entries []line
	shape   int  // from 1, once it is known
	opened  bool // the step that is under way has been here
}

// line is a rule with the place of its role in the search order, or a forbid.
type line struct {
	place int
	text  string
}

type shape struct {
	parent int
	own    string
}

func (t *tree) node(name string) *node {
	n := t.nodes[name]
	if n == nil {
		n = &node{name: name}
		t.nodes[name], t.all = n, append(t.all, n)
	}
	return n
}

// lines calls each with the first part of every line, and the rest.
func (t *tree) lines(text string, err error, each func(first, rest string)) {
	t.failed = cmp.Or(t.failed, err)
	for text != "" {
		var one string
		one, text, _ = strings.Cut(text, "\n")
		first, rest, _ := strings.Cut(one, "\t")
		each(first, rest)
	}
}

func (t *tree) addEntries(text string, err error) {
	t.lines(text, err, func(resource, rest string) {
		number, rest, _ := strings.Cut(rest, "\t")
		place, _ := strconv.Atoi(number)
		n := t.node(resource)
		n.entries = append(n.entries, line{place, rest})
	})
}

// addChildren returns those that it has added.
func (t *tree) addChildren(text string, err error) (added []*node) {
	t.lines(text, err, func(name, children string) {
		parent := t.node(name)
		for child := range strings.SplitSeq(children, "\t") {
			added = append(added, t.node(child))
			added[len(added)-1].parent = parent
		}
	})
	return added
}

func namesOf(nodes []*node) string {
	names := make([]string, len(nodes))
	for i, n := range nodes {
		names[i] = n.name
	}
	return sqltext.JSONList(names...)
}

func beyond(prefix string) string { return prefix + "\xff" }

// readReach returns the stored resources that some names can give, sorted by shape. With anywhere
// that is all of them, and otherwise those at or below one on which a role has an allow. roles is in search order, and ends with All.
func readReach(ctx context.Context, q store.Queries, roles []string, self string, names []inplace.Name, anywhere bool) (*tree, []*node, error) {
	t := &tree{ctx: ctx, q: q, nodes: map[string]*node{}, shapes: map[shape]int{}}
	top := t.node(search.All)
	t.addEntries(q.RuleLines(ctx, sqltext.JSONList(roles...)))
	starts := slices.DeleteFunc(slices.Clone(t.all[1:]), func(n *node) bool {
		return !slices.ContainsFunc(n.entries, func(l line) bool { return strings.HasPrefix(l.text, "allow") })
	})
	var found []*node
	for _, n := range names {
		switch {
		case n.Key == "":
			found = append(found, t.node(n.Prefix))
		case anywhere:
			found = append(found, t.addChildren(q.ParentLines(ctx, db.ParentLinesParams{Names: "[]", Prefix: n.Prefix, Beyond: beyond(n.Prefix)}))...)
		default:
			found = append(found, t.descend(starts, n.Prefix)...)
		}
	}
	t.ascend(found, top)
	t.readForbids(append(slices.Clip(roles[:len(roles)-1]), self), top)
	t.likes, top.shape = []string{search.All}, 1
	for _, n := range found {
		t.sort(n)
		n.opened = false
	}
	return t, slices.DeleteFunc(found, func(n *node) bool { // two names may give the same
		again := n.opened
		n.opened = true
		return again
	}), t.failed
}

// descend returns the resources with a prefix at or below some.
func (t *tree) descend(level []*node, prefix string) (found []*node) {
	deeper, err := t.q.HasChildrenInRange(t.ctx, db.HasChildrenInRangeParams{Prefix: prefix, Beyond: beyond(prefix)})
	t.failed = cmp.Or(t.failed, err)
	for _, n := range t.all {
		n.opened = false
	}
	for t.failed == nil {
		var parents []*node
		for _, n := range level {
			wanted := strings.HasPrefix(n.name, prefix)
			if wanted && !n.opened {
				found = append(found, n)
			}
			if (deeper || !wanted) && !n.opened {
				parents = append(parents, n)
			}
			n.opened = true
		}
		if parents == nil {
			break
		}
		level = t.addChildren(t.q.ChildLines(t.ctx, db.ChildLinesParams{Parents: namesOf(parents), Prefix: prefix, Beyond: beyond(prefix)}))
	}
	return found
}

// ascend finds the ancestors of some resources.
func (t *tree) ascend(level []*node, top *node) {
	for _, n := range t.all {
		n.opened = n == top
	}
	for t.failed == nil {
		var unplaced []*node
		for _, n := range level {
			for ; n != nil && !n.opened; n = n.parent {
				if n.opened = true; n.parent == nil {
					unplaced = append(unplaced, n)
				}
			}
		}
		if unplaced == nil {
			return
		}
		level = t.addChildren(t.q.ParentLines(t.ctx, db.ParentLinesParams{Names: namesOf(unplaced)}))
		for i, n := range level {
			level[i] = n.parent
		}
	}
}

// readForbids reads those for All by their role only if they are fewer than the resources, so that other tenants' cost nothing.
func (t *tree) readForbids(roles []string, top *node) {
	many, err := t.q.HasManyForbidsForAll(t.ctx, int64(len(t.all)/2))
	arg := db.ForbidLinesParams{Roles: sqltext.JSONList(append(roles, top.name)...), Resources: "[]"}
	if t.failed = cmp.Or(t.failed, err); many {
		arg = db.ForbidLinesParams{Roles: sqltext.JSONList(roles...), Resources: namesOf(t.all)}
	}
	t.addEntries(t.q.ForbidLines(t.ctx, arg))
}

// sort gives a resource its shape. One that is missing, or is part of a cycle, has a shape of its own.
func (t *tree) sort(n *node) int {
	if n.shape != 0 {
		return n.shape
	}
	n.shape = -1
	s := shape{own: n.name}
	if n.parent != nil && t.sort(n.parent) > 0 {
		if n.shape = n.parent.shape; n.entries == nil {
			return n.shape
		}
		// Of the roles, only their order matters, and which rules are of one role.
		slices.SortFunc(n.entries, func(a, b line) int { return a.place - b.place })
		var own strings.Builder
		for i, l := range n.entries {
			if i > 0 && l.place != n.entries[i-1].place {
				own.WriteByte('\n')
			}
			own.WriteString(l.text)
			own.WriteByte('\n')
		}
		s = shape{n.parent.shape, own.String()}
	}
	if t.shapes[s] == 0 {
		t.likes = append(t.likes, n.name)
		t.shapes[s] = len(t.likes)
	}
	n.shape = t.shapes[s]
	return n.shape
}

// under reports whether a resource is root or is below it.
func (t *tree) under(n *node, root string) bool {
	for steps := len(t.all); n != nil && n.name != root && steps > 0; steps-- {
		n = n.parent
	}
	return n != nil && n.name == root
}
