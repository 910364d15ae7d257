package tables

import (
	"context"
	"database/sql"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

// Write carries a plan out. Removals come last, when no kept entry hangs on
// them. An error from progress ends it.
func Write(ctx context.Context, q *db.Queries, p *change.Plan, progress func(done, total int) error) error {
	w := writer{total: p.New.Size() + p.Remove.Size(), progress: progress}
	each(&w, p.Roles, func(name string) (err error) {
		if p.Have.HasRole(name) {
			err = q.DeleteRoleParents(ctx, name)
		} else {
			err = q.InsertRole(ctx, name)
		}
		for i, parent := range p.Want.RoleParents[name] {
			if err == nil {
				err = q.InsertRoleParent(ctx, db.InsertRoleParentParams{Role: name, Parent: parent, Position: int64(i)})
			}
		}
		return err
	})
	each(&w, p.Resources, func(name string) error {
		var parent sql.NullString
		if parents := p.Want.ResourceParents[name]; len(parents) > 0 {
			parent = StoredParent(parents[0])
		}
		if p.Have.HasResource(name) {
			return q.MoveResource(ctx, db.MoveResourceParams{Name: name, Parent: parent})
		}
		return q.InsertResource(ctx, db.InsertResourceParams{Name: name, Parent: parent})
	})
	each(&w, p.New.Rules, func(r change.Rule) error {
		return q.SetRule(ctx, db.SetRuleParams{
			Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Effect: r.Effect,
			Assertion: sql.NullString{String: r.Assertion, Valid: r.Assertion != ""},
		})
	})
	each(&w, p.Remove.Rules, func(r change.Rule) error {
		_, err := q.DeleteRule(ctx, db.DeleteRuleParams(r.Key))
		return err
	})
	each(&w, p.Remove.Resources, func(e change.Resource) error { return q.DeleteResource(ctx, e.Name) })
	each(&w, p.Remove.Roles, func(e change.Role) error { return q.DeleteRole(ctx, e.Name) })
	return w.err
}

// StoredParent is a resource's parent as the table has it.
func StoredParent(parent string) sql.NullString {
	return sql.NullString{String: parent, Valid: parent != search.All}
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
		if w.done++; w.err == nil && (w.done%Batch == 0 || w.done == w.total) {
			w.err = w.progress(w.done, w.total)
		}
	}
}
