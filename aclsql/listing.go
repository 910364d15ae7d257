package aclsql

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// A listing can find its names in two ways. Scanning them in order is quick
// when many are allowed; descending from the allow rules is quick when few are.
// Nothing cheap tells which is the case, so the two take turns with doubling
// budgets, and a page costs a small multiple of the better way.

// source is the roles or the resources, inside one read transaction. Each
// method returns at most n items.
type source interface {
	scan(ctx context.Context, after string, n int) ([]item, error)      // by name
	granted(ctx context.Context, n int) ([]item, error)                 // those with an allow rule in reach
	under(ctx context.Context, parents []string, n int) ([]item, error) // their children
	// load loads what it takes to ask about the names. It fails if the fixed
	// side of the listing is unknown.
	load(ctx context.Context, names []string) (*part, func(name string) (search.Question, error), error)
}

// item is a name, and the name to search in its place, which has the same answer.
type item struct{ name, proxy string }

// candidate is a name that is allowed, or that assertions could allow.
type candidate struct {
	name string
	q    *search.Question
}

func (a *ACL) listAllowed(ctx context.Context, p Page, open func(store.Queries) source, request func(name string) Request) ([]string, error) {
	if _, err := maxRows(p.Limit); err != nil {
		return nil, err
	}
	limit := p.Limit
	if limit == 0 {
		limit = math.MaxInt
	}
	names, assertCtx := []string{}, a.session.Calling(ctx)
	for want := limit; ; want = max(want, 2*min(want, 1<<20)) {
		var (
			found []candidate
			last  bool
		)
		err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
			found, last, err = candidates(ctx, open(q), p.After, want)
			return err
		})
		if err != nil {
			return nil, err
		}
		// The connection is free again, so assertions can use it.
		for _, c := range found {
			r, err := c.q.Decide(func(r *search.Rule) (bool, error) { return a.holds(assertCtx, r, request(c.name)) })
			if err != nil {
				return nil, err
			}
			if allows(r) {
				if names = append(names, c.name); len(names) == limit {
					return names, nil
				}
			}
			p.After = c.name
		}
		if last {
			return names, nil
		}
	}
}

// candidates returns at least want candidates after a name, in order, or the last there are.
func candidates(ctx context.Context, src source, after string, want int) (found []candidate, last bool, err error) {
	for budget := 2 * min(max(want, 32), 128); ; budget *= 2 {
		for left := budget; left > 0; left -= tables.Batch {
			n := min(left, tables.Batch)
			items, err := src.scan(ctx, after, n)
			if err != nil {
				return nil, false, err
			}
			open, _, err := sift(ctx, src, items)
			if err != nil {
				return nil, false, err
			}
			if found = append(found, open...); len(items) < n || len(found) >= want {
				return found, len(items) < n, nil
			}
			after = items[n-1].name
		}
		all, complete, err := descend(ctx, src, budget)
		if err != nil {
			return nil, false, err
		}
		if complete {
			all = slices.DeleteFunc(all, func(c candidate) bool { return c.name <= after || c.name == All })
			slices.SortFunc(all, func(x, y candidate) int { return strings.Compare(x.name, y.name) })
			return append(found, all...), true, nil
		}
	}
}

// descend finds every candidate, unless that takes more than budget rows. A
// candidate has an allow rule itself or a parent that is a candidate, so the
// walk need not go below a name that is denied.
func descend(ctx context.Context, src source, budget int) (all []candidate, complete bool, err error) {
	seen := map[string]bool{}
	items, err := src.granted(ctx, budget+1)
	for err == nil && len(items) > 0 {
		if budget -= len(items); budget < 0 {
			return nil, false, nil
		}
		items = slices.DeleteFunc(items, func(it item) bool {
			again := seen[it.name]
			seen[it.name] = true
			return again
		})
		open, loaded, siftErr := sift(ctx, src, items)
		// Each level loads its ancestors again, which in a deep tree is most of the work.
		if budget -= loaded; siftErr != nil || budget < 0 {
			return nil, false, siftErr
		}
		all = append(all, open...)
		parents := make([]string, len(open))
		for i, c := range open {
			parents[i] = c.name
		}
		items, err = src.under(ctx, parents, budget+1)
	}
	return all, err == nil, err
}

// sift keeps the items that would be allowed if every assertion went their
// way, and says how many rows it loaded.
func sift(ctx context.Context, src source, items []item) (found []candidate, loaded int, err error) {
	open := map[string]*search.Question{}
	var proxies []string
	for _, it := range items {
		if _, seen := open[it.proxy]; !seen {
			open[it.proxy] = nil
			proxies = append(proxies, it.proxy)
		}
	}
	p, questionFor, err := src.load(ctx, proxies)
	if err != nil {
		return nil, 0, err
	}
	for _, proxy := range proxies {
		q, err := questionFor(proxy)
		if err != nil {
			return nil, 0, err
		}
		if r, _ := q.Decide(func(r *search.Rule) (bool, error) { return r.Allow, nil }); allows(r) {
			open[proxy] = &q
		}
	}
	for _, it := range items {
		if q := open[it.proxy]; q != nil {
			found = append(found, candidate{it.name, q})
		}
	}
	return found, len(p.rows), nil
}
