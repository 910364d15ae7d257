package resolver

import (
	"cmp"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// closure is a cached search order: of some held roles, or from a resource to the root.
//
// It is only ever a guess, which the statement that loads rules with it has to
// confirm: either the revision of the policy is one at which the closure held,
// or the stamp, the parents of each of its members, is the same as then. So a
// write elsewhere costs it nothing, and other transactions, rolled back or not,
// can share the cache.
type closure struct {
	names    []string // ending with All
	list     string   // names as JSON
	stamp    string
	schema   int64        // under another, the revision might not have moved
	revision atomic.Int64 // the latest at which the stamp matched
}

func (c *closure) confirm(now store.State, stamp string) bool {
	if stamp != c.stamp || now.Schema != c.schema {
		return false
	}
	c.revision.Store(now.Revision)
	return true
}

func (x *Excerpt) closure(names []string, stamp string) *closure {
	c := &closure{names: names, list: tables.JSONList(names...), stamp: stamp, schema: x.Schema}
	c.revision.Store(x.Revision)
	return c
}

// size estimates the heap that c keeps, with its slot in the cache.
func (c *closure) size() int {
	return 220 + 24*cap(c.names) + 2*len(c.list) + len(c.stamp)
}

// The stamps are the text that LoadRules builds. Should the two ever differ,
// checks are slower and none is wrong.

// roleClosure needs an excerpt that has just the roles of order.
func (x *Excerpt) roleClosure(order []search.RoleID) *closure {
	places := make([]int64, len(order))
	for place, id := range order {
		places[id] = int64(place)
	}
	slices.SortFunc(x.links, func(a, b link) int {
		return cmp.Or(cmp.Compare(places[a.role], places[b.role]), cmp.Compare(a.position, b.position))
	})
	stamp := make([]byte, 0, 64)
	for _, l := range x.links {
		if stamp = stampLine(stamp, places[l.role]); l.parent != "" {
			stamp = append(append(strconv.AppendInt(stamp, l.position, 10), ' '), l.parent...)
		}
	}
	return x.closure(x.Names(order), string(stamp))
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
