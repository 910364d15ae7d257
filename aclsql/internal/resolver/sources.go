package resolver

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// Roles is the roles, as candidates for the resource and the privilege of ask.
func (r *Resolver) Roles(q store.Queries, ask search.Ask) Source { return roleSource{r, q, ask} }

type resourceSource struct {
	r   *Resolver
	q   store.Queries
	ask search.Ask
}

func (s resourceSource) scan(ctx context.Context, after string, n int) ([]item, error) {
	rows, err := s.q.ScanResources(ctx, db.ScanResourcesParams{After: after, MaxRows: int64(n)})
	return resourceItems(rows), err
}

func (s resourceSource) under(ctx context.Context, parents []string, n int) ([]item, error) {
	rows, err := s.q.ResourcesUnder(ctx, db.ResourcesUnderParams{Parents: sqltext.JSONList(parents...), MaxRows: int64(n)})
	return resourceItems(rows), err
}

func resourceItems[Row db.ScanResourcesRow | db.ResourcesUnderRow](rows []Row) []item {
	items := make([]item, len(rows))
	for i, r := range rows {
		row := db.ScanResourcesRow(r)
		if items[i] = (item{name: row.Name, proxy: row.Name}); !row.HasRules {
			items[i].proxy = cmp.Or(row.Parent.String, search.All)
		}
	}
	return items
}

func (s resourceSource) granted(ctx context.Context, n int) ([]item, error) {
	p, err := s.r.Load(ctx, s.q, s.ask.Held, nil, NoPrivilege)
	if err != nil {
		return nil, err
	}
	order, err := p.OrderOf(s.ask.Held, s.ask.Now)
	if err != nil {
		return nil, err
	}
	names, err := s.q.GrantedResources(ctx, db.GrantedResourcesParams{
		Roles: sqltext.JSONList(p.Names(order)...), Privileges: sqltext.JSONList(s.ask.Privilege, search.All), MaxRows: int64(n),
	})
	return plainItems(names), err
}

func (s resourceSource) load(ctx context.Context, names []string) (*Excerpt, func(string) (search.Question, error), error) {
	p, err := s.r.LoadFor(ctx, s.q, s.ask, names)
	if err != nil {
		return nil, nil, err
	}
	top := s.ask
	top.Resource = search.All
	q, err := p.Question(top)
	return p, func(name string) (_ search.Question, err error) {
		q.Resource, err = p.Find(name)
		return q, err
	}, err
}

type roleSource struct {
	r   *Resolver
	q   store.Queries
	ask search.Ask
}

func (s roleSource) scan(ctx context.Context, after string, n int) ([]item, error) {
	names, err := s.q.ListRoles(ctx, db.ListRolesParams{After: after, MaxRows: int64(n)})
	return plainItems(names), err
}

func (s roleSource) under(ctx context.Context, parents []string, n int) ([]item, error) {
	for _, parent := range parents {
		if parent == search.All {
			return s.scan(ctx, "", n)
		}
	}
	names, err := s.q.RolesUnder(ctx, db.RolesUnderParams{Parents: sqltext.JSONList(parents...), MaxRows: int64(n)})
	return plainItems(names), err
}

func (s roleSource) granted(ctx context.Context, n int) ([]item, error) {
	var (
		p    *Excerpt
		more []string
	)
	err := withRows(ctx, s.q, []string{s.ask.Resource}, func(rows appRows) (err error) {
		p, err = s.r.load(ctx, s.q, rows, nil, []string{s.ask.Resource}, NoPrivilege)
		more = rows.allowedRoles()
		return err
	})
	if err != nil {
		return nil, err
	}
	at, err := p.Find(s.ask.Resource)
	if err != nil {
		return nil, err
	}
	names, err := s.q.GrantedRoles(ctx, db.GrantedRolesParams{
		Resources: sqltext.JSONList(at.Path()...), Privilege: s.ask.Privilege, MaxRows: int64(n),
	})
	return plainItems(append(names, more...)), err
}

func (s roleSource) load(ctx context.Context, names []string) (*Excerpt, func(string) (search.Question, error), error) {
	p, err := s.r.Load(ctx, s.q, names, []string{s.ask.Resource}, s.ask.Privilege)
	if err != nil {
		return nil, nil, err
	}
	_, err = p.Question(s.ask)
	return p, func(name string) (search.Question, error) {
		return p.Question(search.Ask{Held: []string{name}, Resource: s.ask.Resource, Privilege: s.ask.Privilege, Now: s.ask.Now})
	}, err
}

// FewRoles returns all the candidates among the roles, in order, if few are in reach of a resource. That
// is usual, and then it takes no transaction, in which every statement would have to be compiled.
func (r *Resolver) FewRoles(ctx context.Context, q store.Queries, ask search.Ask) (found []Candidate, few bool, err error) {
	const most = 256 // as in RolesInReach
	err = withRows(ctx, q, []string{ask.Resource}, func(rows appRows) error {
		_, stored := rows.Chain(ask.Resource)
		reach, err := q.RolesInReach(ctx, db.RolesInReachParams{Resource: stored, More: sqltext.JSONList(rows.allowedRoles()...)})
		if errors.Is(err, sql.ErrNoRows) {
			return store.ErrNoState
		}
		names := strings.FieldsFunc(reach.Names, func(c rune) bool { return c == '\n' })
		if few = err == nil && len(names) < most && !slices.Contains(names, search.All); !few {
			return err
		}
		slices.Sort(names)
		names = slices.Compact(names)
		x, err := r.load(ctx, q, rows, names, []string{ask.Resource}, ask.Privilege)
		if err != nil {
			return err
		} else if x.Revision != reach.Revision {
			return store.ErrMoved
		}
		_, err = x.Question(ask)
		found = nil
		for _, name := range names {
			if q, err := x.Question(search.Ask{Held: []string{name}, Resource: ask.Resource, Privilege: ask.Privilege, Now: ask.Now}); err == nil && atBest(q).Allowed() {
				found = append(found, Candidate{name, &q})
			}
		}
		return err
	})
	return found, few, err
}

func plainItems(names []string) []item {
	items := make([]item, len(names))
	for i, name := range names {
		items[i] = item{name: name, proxy: name}
	}
	return items
}
