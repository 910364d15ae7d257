package resolver

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// closure is a cached search order: of some held roles, or from a resource to the root.
//
// It is only ever a guess, which the statement that loads rules with it has to
// confirm: either the revision of the policy is one at which the closure held,
// or the stamp, the parents of each of its members, is the same as then. So a
// write elsewhere costs it nothing, and other transactions, rolled back or not,
// can share the cache. A link that ends changes neither, so a closure also knows
// the span of time for which it was worked out.
type closure struct {
	names       []string // ending with All
	list        string   // names as JSON
	lines       []byte   // of roles, names one to a line
	stamp       string
	from, until search.Moment
	confirmed   atomic.Pointer[state]     // the latest in which the stamp matched
	rules       atomic.Pointer[ruleCount] // of resources
}

func (c *closure) holdsAt(now search.Moment) bool { return c.from <= now && !c.until.Ended(now) }

// confirm refuses another schema, under which the revision might not have moved.
func (c *closure) confirm(now *state, stamp string) bool {
	if stamp != c.stamp || now.Schema != c.confirmed.Load().Schema {
		return false
	}
	c.confirmed.Store(now)
	return true
}

func (x *Excerpt) closure(names []string, stamp string) *closure {
	c := &closure{names: names, list: sqltext.JSONList(names...), stamp: stamp}
	c.confirmed.Store(x.state)
	return c
}

// size estimates the heap that c keeps, with its slot in the cache.
func (c *closure) size() int {
	return 320 + len(c.lines) + 24*cap(c.names) + 2*len(c.list) + len(c.stamp)
}

// The stamps are the text that LoadRules builds. Should the two ever differ,
// checks are slower and none is wrong.

func (x *Excerpt) roleClosure(order []search.RoleID, now search.Moment) *closure {
	// The excerpt also has the roles beyond a link that has ended. They keep the place 0.
	places := make([]int64, len(x.links)+1)
	for place, id := range order {
		places[id] = int64(place) + 1
	}
	links := slices.DeleteFunc(x.links, func(l link) bool { return places[l.role] == 0 })
	slices.SortFunc(links, func(a, b link) int {
		return cmp.Or(cmp.Compare(places[a.role], places[b.role]), cmp.Compare(a.position, b.position))
	})
	var from, until search.Moment
	stamp := make([]byte, 0, 64)
	for _, l := range links {
		if stamp = stampLine(stamp, places[l.role]-1); l.parent == "" {
			continue
		}
		if stamp = append(strconv.AppendInt(stamp, l.position, 10), ' '); l.until != search.Never {
			stamp = strconv.AppendInt(stamp, l.until.Unix(), 10)
		}
		if stamp = append(append(stamp, ' '), l.parent...); l.until.Ended(now) {
			from = max(from, l.until) // a clock can be set back
		} else {
			until = search.Earlier(until, l.until)
		}
	}
	c := x.closure(x.Names(order), string(stamp))
	c.from, c.until, c.lines = from, until, []byte(strings.Join(c.names, "\n"))
	return c
}

func (x *Excerpt) resourceClosure(path []string) *closure {
	stamp := make([]byte, 0, 64)
	for place, parent := range path[1:] {
		stamp = append(stampLine(stamp, int64(place)), parent...)
	}
	return x.closure(path, string(stamp))
}

func stampLine(stamp []byte, place int64) []byte {
	if len(stamp) > 0 {
		stamp = append(stamp, '\n')
	}
	return append(strconv.AppendInt(stamp, place, 10), ' ')
}
