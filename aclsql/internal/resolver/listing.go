package resolver

import (
	"context"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// A listing can find its names in two ways. Scanning them in order is quick
// when many are allowed; descending from the allow rules is quick when few are.
// Nothing cheap tells which is the case, so the two take turns with doubling
// budgets, and a page costs a small multiple of the better way. Within a subtree
// there is a third way, which is to read all of it.

// Source is the roles or the resources, inside one read transaction. Each
// method returns at most n items.
type Source interface {
	scan(ctx context.Context, after string, n int) ([]item, error)      // by name
	granted(ctx context.Context, n int) ([]item, error)                 // those with an allow rule in reach
	under(ctx context.Context, parents []string, n int) ([]item, error) // their children
	// load loads what it takes to ask about the names. It fails if the fixed
	// side of the listing is unknown.
	load(ctx context.Context, names []string) (*Excerpt, func(name string) (search.Question, error), error)
}

// item is a name, and the name to search in its place, which has the same answer.
type item struct{ name, proxy string }

// Candidate is a name that is allowed, or that assertions could allow.
type Candidate struct {
	Name     string
	Question *search.Question
}

// Scope is the names that a listing is about.
type Scope struct {
	Root   string // of resources, only this and those below it, unless it is All
	Prefix string // only those that start with it
	After  string
}

// Candidates returns at least want candidates in a scope, in order, or the last there are.
func Candidates(ctx context.Context, src Source, in Scope, want int) (found []Candidate, last bool, err error) {
	root, after := in.Root, in.After
	if n := len(in.Prefix) - 1; n >= 0 { // no name has the byte 0xff
		after = max(after, in.Prefix[:n]+string([]byte{in.Prefix[n] - 1, 0xff}))
	}
	outside := func(c Candidate) bool {
		return !strings.HasPrefix(c.Name, in.Prefix) || root != search.All && c.Name != root && !slices.Contains(c.Question.Resource.Path(), root)
	}
	finish := func(rest []Candidate) ([]Candidate, bool, error) {
		rest = slices.DeleteFunc(rest, func(c Candidate) bool { return c.Name <= after || c.Name == search.All || outside(c) })
		slices.SortFunc(rest, func(x, y Candidate) int { return strings.Compare(x.Name, y.Name) })
		return append(found, rest...), true, nil
	}
	for budget := 2 * min(max(want, 32), 128); ; budget *= 2 {
		if root != search.All {
			// Reading names is far cheaper than searching them, so this way gets more.
			if all, complete, err := subtree(ctx, src, root, 8*budget); err != nil {
				return nil, false, err
			} else if complete {
				return finish(all)
			}
		}
		for left := budget; left > 0; left -= tables.Batch {
			n := min(left, tables.Batch)
			items, err := src.scan(ctx, after, n)
			if err != nil {
				return nil, false, err
			}
			items = slices.DeleteFunc(items, func(it item) bool { return it.name > in.Prefix && !strings.HasPrefix(it.name, in.Prefix) })
			open, _, _, err := sift(ctx, src, items)
			if err != nil {
				return nil, false, err
			}
			if found = append(found, slices.DeleteFunc(open, outside)...); len(items) < n || len(found) >= want {
				return found, len(items) < n, nil
			}
			after = items[n-1].name
		}
		all, complete, err := descend(ctx, src, budget)
		if err != nil {
			return nil, false, err
		}
		if complete {
			return finish(all)
		}
	}
}

// subtree finds every candidate from root down, unless there are more than budget names.
func subtree(ctx context.Context, src Source, root string, budget int) (all []Candidate, complete bool, err error) {
	items := plainItems([]string{root})
	for done := 0; done < len(items); {
		var parents []string
		for ; done < len(items); done++ {
			parents = append(parents, items[done].name)
		}
		below, err := src.under(ctx, parents, budget+1-len(items))
		if items = append(items, below...); err != nil || len(items) > budget {
			return nil, false, err
		}
	}
	all, _, _, err = sift(ctx, src, items)
	return all, err == nil, err
}

// descend finds every Candidate, unless that takes more than budget rows. A
// candidate has an allow rule itself or a parent that the search allows, so the
// walk need not go below a name that is denied, or that a forbid with no unless stops.
func descend(ctx context.Context, src Source, budget int) (all []Candidate, complete bool, err error) {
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
		open, parents, loaded, siftErr := sift(ctx, src, items)
		// Each level loads its ancestors again, which in a deep tree is most of the work.
		if budget -= loaded; siftErr != nil || budget < 0 {
			return nil, false, siftErr
		}
		all = append(all, open...)
		items, err = src.under(ctx, parents, budget+1)
	}
	return all, err == nil, err
}

// sift keeps the items that would be allowed if every assertion went their way. It also
// returns the names whose children may inherit an allow, and how many rows it loaded.
func sift(ctx context.Context, src Source, items []item) (found []Candidate, parents []string, loaded int, err error) {
	open, passesOn := map[string]*search.Question{}, map[string]bool{}
	var proxies []string
	for _, it := range items {
		if _, seen := open[it.proxy]; !seen {
			open[it.proxy] = nil
			proxies = append(proxies, it.proxy)
		}
	}
	p, questionFor, err := src.load(ctx, proxies)
	if err != nil {
		return nil, nil, 0, err
	}
	for _, proxy := range proxies {
		q, err := questionFor(proxy)
		if err != nil {
			continue // a missing name or damage, through which a check allows nothing either
		}
		o := atBest(q)
		if o.Allowed() {
			open[proxy] = &q
		}
		passesOn[proxy] = o.Allowed() || o.Stopped != nil && o.Stopped[len(o.Stopped)-1].Unless != ""
	}
	for _, it := range items {
		if q := open[it.proxy]; q != nil {
			found = append(found, Candidate{it.name, q})
		}
		if passesOn[it.proxy] {
			parents = append(parents, it.name)
		}
	}
	return found, parents, p.rows, nil
}

// atBest decides with every assertion going the asker's way.
func atBest(q search.Question) search.Outcome {
	o, _ := q.Decide(func(r *search.Rule, _ string) (bool, error) { return r.Allow, nil })
	return o
}

// ResourceCandidates is [Candidates] for the stored resources and the rows in place together.
func (r *Resolver) ResourceCandidates(ctx context.Context, q store.Queries, ask search.Ask, in Scope, want int) (found []Candidate, last bool, _ error) {
	at, err := q.State(ctx)
	if err != nil {
		return nil, false, err
	}
	d, err := q.DefinitionsAt(ctx, at.Schema)
	if err != nil {
		return nil, false, err
	}
	if last = true; d.TableOf(in.Root) == nil && d.TableOf(in.Prefix) == nil {
		if found, last, err = Candidates(ctx, resourceSource{r, q, ask}, in, want); err != nil {
			return nil, false, err
		}
	}
	var names []string
	for _, t := range d.Tables {
		if !strings.HasPrefix(t.Resource.Prefix, in.Prefix) && !strings.HasPrefix(in.Prefix, t.Resource.Prefix) {
			continue
		}
		c, _, err := r.condition(ctx, q, span{State: at, definitions: d}, ask, t, in.Root, true)
		if err != nil {
			return nil, false, err
		}
		some, err := c.Names(ctx, q, t, in.Prefix, in.After, want)
		if err != nil {
			return nil, false, Unreadable(err)
		}
		names = append(names, some...)
	}
	// Beyond the end of any list that was cut short, the others would leave gaps.
	if slices.Sort(names); len(names) >= want {
		names, last = names[:want], false
		found = slices.DeleteFunc(found, func(c Candidate) bool { return c.Name > names[want-1] })
	}
	if end := len(found) - 1; end+1 >= want {
		cut := slices.DeleteFunc(names, func(name string) bool { return name > found[end].Name })
		names, last = cut, last && len(cut) == len(names)
	}
	for some := range slices.Chunk(names, tables.Batch) {
		_, questionFor, err := resourceSource{r, q, ask}.load(ctx, some)
		if err != nil {
			return nil, false, err
		}
		for _, name := range some {
			q, err := questionFor(name)
			if err != nil {
				q = search.Question{} // which denies
			}
			found = append(found, Candidate{name, &q})
		}
	}
	slices.SortFunc(found, func(x, y Candidate) int { return strings.Compare(x.Name, y.Name) })
	return found, last, nil
}
