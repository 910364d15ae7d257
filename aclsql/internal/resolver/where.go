package resolver

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"weak"

	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// span is when something that was worked out from the policy holds.
type span struct {
	store.State
	definitions *inplace.Definitions
	from, until search.Moment
}

func (s span) holds(at store.State, d *inplace.Definitions, now search.Moment) bool {
	return s.State == at && s.definitions.Same(d) && s.from <= now && !s.until.Ended(now)
}

// narrow leaves the time around now in which nothing of an excerpt ends. A clock can be set back, too.
func (s *span) narrow(x *Excerpt, now search.Moment) {
	for _, end := range x.ends {
		if end.Ended(now) {
			s.from = max(s.from, end)
		} else {
			s.until = search.Earlier(s.until, end)
		}
	}
}

type cachedCondition struct {
	span
	sql string
}

// askerKey is the same for two askers only if they get the same answers. No name has a control character.
func askerKey(ask search.Ask) string {
	return fmt.Sprintf("%s\t%q\t%q", strings.Join(ask.Held, "\n"), ask.Self, ask.Only)
}

// Where returns a condition on the rows of a bound table that have an alias. One statement confirms a cached one.
func (r *Resolver) Where(ctx context.Context, q store.Queries, ask search.Ask, table, alias string) (string, error) {
	at, err := q.State(ctx)
	if err != nil {
		return "", err
	}
	d, err := q.DefinitionsAt(ctx, at.Schema)
	if err != nil {
		return "", err
	}
	t, err := d.Named(table)
	if err != nil {
		return "", err
	}
	key := strings.Join([]string{askerKey(ask), ask.Privilege, sqltext.Name(t.Name), alias}, "\t")
	if c := r.conditions.Get(key); c != nil && c.holds(at, d, ask.Now) {
		return c.sql, nil
	}
	c, lasts, err := r.condition(ctx, q, span{State: at, definitions: d}, ask, t, search.All, false)
	if err != nil {
		return "", err
	}
	sql, err := c.On(t, alias)
	if err != nil {
		return "", err
	}
	// A revision never comes back, so if it is the same, all the statements saw one policy.
	if now, err := q.State(ctx); err != nil {
		return "", err
	} else if now != at {
		return "", store.ErrMoved
	}
	r.conditions.Put(key, &cachedCondition{lasts, sql}, 200+len(key)+len(sql))
	return sql, nil
}

// reach is the stored resources under which an asker may be allowed rows of a table, for any privilege.
type reach struct {
	key string
	span
	*Excerpt // has one of each shape
	anywhere bool
	tree     *tree
	found    []*node
}

// condition loads what it takes to write the condition for ask, under a root.
func (r *Resolver) condition(ctx context.Context, q store.Queries, at span, ask search.Ask, t *inplace.Table, root string, hopeful bool) (*inplace.Condition, span, error) {
	d := at.definitions
	_, _, constants, _ := d.Constants()
	including := map[string][]string{}
	c := &inplace.Condition{
		Definitions: d, Root: root, Hopeful: hopeful,
		Including: func(privilege string) (_ []string, err error) {
			if including[privilege] == nil {
				including[privilege], err = q.BundlesIncluding(ctx, privilege)
			}
			return including[privilege], err
		},
		HasMany: func(prefix string, many int) (bool, error) {
			return q.HasManyInRange(ctx, db.HasManyInRangeParams{Prefix: prefix, Beyond: beyond(prefix), Many: int64(many)})
		},
	}
	use := func(x *Excerpt) (err error) {
		top := ask
		top.Resource, top.Path, c.Policy = search.All, false, x.Policy
		c.Question, err = x.Question(top)
		return err
	}
	load := func(resources []string) (*Excerpt, error) {
		x, err := r.Load(ctx, q, ask.Roles(), resources, search.All, slices.Concat(append(slices.Clip(ask.Only), constants)...)...)
		if err == nil && x.State != at.State {
			err = store.ErrMoved
		}
		if err != nil {
			return nil, err
		}
		return x, use(x)
	}

	// A page asks for several privileges in a row. What they share can be large, so it is kept only until the next collection.
	key := askerKey(ask) + sqltext.Name(t.Name) + t.Resource.Prefix
	var (
		in  *reach
		err error
	)
	if last := r.lastReach.Load(); last != nil {
		in = last.Value()
	}
	if in != nil && in.key == key && in.holds(at.State, d, ask.Now) {
		err = use(in.Excerpt)
	} else {
		in = nil
		_, err = load(nil)
	}
	if err != nil {
		return nil, at, err
	}
	if anywhere := c.Anywhere(t); in == nil || anywhere && !in.anywhere {
		in = &reach{key: key, span: at, anywhere: anywhere}
		if in.tree, in.found, err = readReach(ctx, q, c.Policy.Names(c.Question.Roles), ask.Self, d.StoredParents(t), anywhere); err != nil {
			return nil, at, err
		}
		if in.Excerpt, err = load(in.tree.likes); err != nil {
			return nil, at, err
		}
		in.narrow(in.Excerpt, ask.Now)
		r.lastReach.Store(new(weak.Make(in)))
	}
	c.Likes, c.Parents = in.tree.likes, make([]inplace.Parent, 0, len(in.found))
	for _, n := range in.found {
		if root == search.All || d.TableOf(root) != nil || in.tree.under(n, root) {
			c.Parents = append(c.Parents, inplace.Parent{Name: n.name, Like: n.shape - 1})
		}
	}
	return c, in.span, nil
}
