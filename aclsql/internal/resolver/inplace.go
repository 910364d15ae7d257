package resolver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// Rows in place are read by one statement, and the stored policy by the next. A revision never comes back,
// so if both saw the same one, the policy is as it was when the rows were read.

// appRows is some rows in place, and the definitions by which they were read.
type appRows struct {
	inplace.Rows
	by *inplace.Definitions
}

// errRebound is for rows that were read, or not read, by definitions which no longer hold.
var errRebound = fmt.Errorf("the bindings have changed: %w", store.ErrMoved)

// withRows runs work on those of some resources that are in place. If there has been a bind, it does so again.
func withRows(ctx context.Context, q store.Queries, resources []string, work func(appRows) error) error {
	for d, first := q.LastDefinitions(), true; ; first = false {
		rows, err := d.Read(ctx, q, resources...)
		if err == nil {
			if err = work(appRows{rows, d}); !errors.Is(err, errRebound) {
				return err
			}
		}
		now, failed := q.Definitions(ctx)
		if failed != nil {
			return failed
		} else if !first || now.Same(d) {
			return Unreadable(err)
		}
		d = now
	}
}

// Unreadable says what to do about a table or column that is gone.
func Unreadable(err error) error {
	if err != nil && strings.Contains(err.Error(), "no such ") {
		return fmt.Errorf("%w: a table that is read in place no longer fits the bindings file: correct the file, and bind again: %w", store.ErrSchema, err)
	}
	return err
}

// confirm fails unless the rows belong with a state, whose schema can be trusted.
func (r appRows) confirm(ctx context.Context, q store.Queries, s store.State) error {
	switch d, err := q.DefinitionsAt(ctx, s.Schema); {
	case err != nil:
		return err
	case !d.Same(r.by):
		return errRebound
	case len(r.ByName) > 0 && r.Revision != s.Revision:
		return store.ErrMoved
	}
	return nil
}

// stored returns the names with the stored ancestor in the place of each row.
func (r appRows) stored(resources []string) []string {
	if len(r.ByName) == 0 {
		return resources
	}
	names := make([]string, len(resources))
	for i, name := range resources {
		_, names[i] = r.Chain(name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// lifts reports whether a row has a forbid with an unless. The statements that load rules know only of stored ones.
func (r appRows) lifts() bool {
	for _, row := range r.ByName {
		if slices.ContainsFunc(row.Entries, func(e inplace.Entry) bool { return e.Unless != "" }) {
			return true
		}
	}
	return false
}

// allowedRoles returns those that the rows give an allow.
func (r appRows) allowedRoles() (roles []string) {
	for _, row := range r.ByName {
		for _, e := range row.Entries {
			if e.Allow {
				roles = append(roles, e.Role)
			}
		}
	}
	return roles
}

// addTo gives b the rows whose ancestors it has. In a copy the others would wait.
func (r appRows) addTo(b *search.Builder) {
	for name, row := range r.ByName {
		if _, stored := r.Chain(name); !b.HasResource(stored) {
			continue
		}
		b.Resource(name, row.Parent)
		for _, e := range row.Entries {
			if e.Rule.Forbid {
				b.Forbid(e.Forbid)
			} else {
				b.Rule(e.Rule)
			}
		}
	}
}

// Row returns a row in place, with those of its entries whose roles exist, or nil if there is no such row.
func (r *Resolver) Row(ctx context.Context, q store.Queries, name string) (row *inplace.Row, err error) {
	if d, err := q.Definitions(ctx); err != nil || d.TableOf(name) == nil {
		return nil, err
	}
	err = withRows(ctx, q, []string{name}, func(rows appRows) error {
		var roles []string
		if row = rows.ByName[name]; row != nil {
			for _, e := range row.Entries {
				roles = append(roles, e.Role)
			}
		}
		x, err := r.load(ctx, q, rows, roles, []string{name}, NoPrivilege)
		if err != nil || row == nil || x.Resource(name) == nil {
			row = nil
			return err
		}
		row.Entries = slices.DeleteFunc(row.Entries, func(e inplace.Entry) bool {
			_, exists := x.Role(e.Role)
			return !exists
		})
		return nil
	})
	return row, err
}

// AddRows gives a whole stored policy every row in place, as a copy would have them. It needs a transaction.
func AddRows(ctx context.Context, q store.Queries, p *change.Policy) error {
	d, err := q.Definitions(ctx)
	if err != nil || len(d.Tables) == 0 {
		return err
	}
	rows, err := d.ReadAll(ctx, q)
	if err != nil {
		return Unreadable(err)
	}
	stored := change.NewIndex(change.Policy{Roles: p.Roles, Resources: p.Resources})
	for _, row := range rows.ByName {
		if _, top := rows.Chain(row.Name); top != search.All && !stored.HasResource(top) {
			continue
		}
		p.Resources = append(p.Resources, change.Resource{Name: row.Name, Parent: row.Parent})
		for _, e := range row.Entries {
			switch {
			case e.Role != search.All && !stored.HasRole(e.Role):
			case e.Rule.Forbid:
				p.Forbids = append(p.Forbids, change.Forbid{ForbidKey: change.ForbidKey{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Unless: e.Unless}, Until: e.Until})
			default:
				effect := map[bool]string{true: "allow", false: "deny"}[e.Allow]
				p.Rules = append(p.Rules, change.Rule{Key: change.Key{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege}, Effect: effect, Until: e.Until})
			}
		}
	}
	slices.SortFunc(p.Resources, func(a, b change.Resource) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(p.Rules, change.Rule.Compare)
	slices.SortFunc(p.Forbids, change.Forbid.Compare)
	return nil
}
