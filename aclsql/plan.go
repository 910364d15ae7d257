package aclsql

import (
	"context"
	"database/sql"

	"slices"

	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// plan is what a write will do.
type plan struct {
	Changes
	want, have       *indexed
	roles, resources []string // the names in Changes.New, each after its ancestors
}

// compare plans the step from have to want. have needs the entries that want
// names, their ancestors if any parents change, and with prune everything.
func compare(want, have *indexed, prune bool) (*plan, error) {
	p := &plan{Changes: Changes{New: noEntries()}, want: want, have: have}
	roles := hierarchy{table: roleTable, want: want.roles}
	resources := hierarchy{table: resourceTable, want: want.resources}
	if !prune {
		roles.kept, resources.kept = have.roles, have.resources
	} else {
		roles.pruned, resources.pruned = have.roles, have.resources
	}

	var errs problems
	for _, e := range want.Roles {
		old, had := have.roles[e.Name]
		same := had && slices.Equal(old, e.Parents)
		roles.require(&errs, e.Parents...)
		if !same {
			p.New.Roles, roles.changed = append(p.New.Roles, e), append(roles.changed, e.Name)
		}
	}
	for _, e := range want.Resources {
		old, had := have.resources[e.Name]
		same := had && slices.Equal(old, e.parents())
		resources.require(&errs, e.Parent)
		if !same {
			p.New.Resources, resources.changed = append(p.New.Resources, e), append(resources.changed, e.Name)
		}
	}
	for _, r := range want.Rules {
		roles.require(&errs, r.Role)
		resources.require(&errs, r.Resource)
		if i, had := have.rules[r.triple()]; !had || have.Rules[i] != r {
			p.New.Rules = append(p.New.Rules, r)
		}
	}
	p.Old = superseded(want, have, prune)
	p.roles, p.resources = roles.sorted(&errs), resources.sorted(&errs)
	return p, errs.err()
}

// noEntries has empty lists, which JSON writes as [] and not as null.
func noEntries() Policy { return Policy{[]RoleEntry{}, []ResourceEntry{}, []Rule{}} }

// superseded returns the entries of have that want changes or, with prune, lacks.
func superseded(want, have *indexed, prune bool) Policy {
	old := noEntries()
	for _, e := range have.Roles {
		if parents, ok := want.roles[e.Name]; !ok && prune || ok && !slices.Equal(parents, e.Parents) {
			old.Roles = append(old.Roles, e)
		}
	}
	for _, e := range have.Resources {
		if parents, ok := want.resources[e.Name]; !ok && prune || ok && !slices.Equal(parents, e.parents()) {
			old.Resources = append(old.Resources, e)
		}
	}
	for _, r := range have.Rules {
		if i, ok := want.rules[r.triple()]; !ok && prune || ok && want.Rules[i] != r {
			old.Rules = append(old.Rules, r)
		}
	}
	return old
}

// write carries the plan out. Removals come last, when no kept entry hangs on them.
func (p *plan) write(ctx context.Context, q store.Queries, progress func(done, total int) error) error {
	var gone Policy
	gone.Roles = slices.DeleteFunc(slices.Clone(p.Old.Roles), func(e RoleEntry) bool { return has(p.want.roles, e.Name) })
	gone.Resources = slices.DeleteFunc(slices.Clone(p.Old.Resources), func(e ResourceEntry) bool { return has(p.want.resources, e.Name) })
	gone.Rules = slices.DeleteFunc(slices.Clone(p.Old.Rules), func(r Rule) bool { return has(p.want.rules, r.triple()) })

	w := writer{total: p.New.size() + gone.size(), progress: progress}
	each(&w, p.roles, func(name string) (err error) {
		if has(p.have.roles, name) {
			err = q.DeleteRoleParents(ctx, name)
		} else {
			err = q.InsertRole(ctx, name)
		}
		for i, parent := range p.want.roles[name] {
			if err == nil {
				err = q.InsertRoleParent(ctx, db.InsertRoleParentParams{Role: name, Parent: parent, Position: int64(i)})
			}
		}
		return err
	})
	each(&w, p.resources, func(name string) error {
		var parent sql.NullString
		if parents := p.want.resources[name]; len(parents) > 0 {
			parent = storedParent(parents[0])
		}
		if has(p.have.resources, name) {
			return q.MoveResource(ctx, db.MoveResourceParams{Name: name, Parent: parent})
		}
		return q.InsertResource(ctx, db.InsertResourceParams{Name: name, Parent: parent})
	})
	each(&w, p.New.Rules, func(r Rule) error {
		return q.SetRule(ctx, db.SetRuleParams{
			Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Effect: string(r.Effect),
			Assertion: sql.NullString{String: r.Assertion, Valid: r.Assertion != ""},
		})
	})
	each(&w, gone.Rules, func(r Rule) error {
		_, err := q.DeleteRule(ctx, db.DeleteRuleParams{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege})
		return err
	})
	each(&w, gone.Resources, func(e ResourceEntry) error { return q.DeleteResource(ctx, e.Name) })
	each(&w, gone.Roles, func(e RoleEntry) error { return q.DeleteRole(ctx, e.Name) })
	return w.err
}

// writer counts the entries written and keeps the first error.
type writer struct {
	done, total int
	progress    func(done, total int) error
	err         error
}

func each[T any](w *writer, items []T, write func(T) error) {
	for _, item := range items {
		if w.err != nil {
			return
		}
		w.err = write(item)
		if w.done++; w.err == nil && (w.done%batch == 0 || w.done == w.total) {
			w.err = w.progress(w.done, w.total)
		}
	}
}

func has[K comparable, V any](m map[K]V, key K) bool {
	_, ok := m[key]
	return ok
}
