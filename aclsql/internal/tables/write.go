package tables

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

// A statement that RAISE(IGNORE) cuts short still succeeds, and a deny would be
// lost in silence. So every write here checks that it took effect.
var errIgnored = errors.New("a trigger of the application skipped part of the change, as RAISE(IGNORE) does")

func written(rows int64, err error) error { return gone(rows == 0, err) }

func gone(left bool, err error) error {
	if err == nil && left {
		return errIgnored
	}
	return err
}

// Write carries a plan out. Removals come last, when no kept entry hangs on
// them. An error from progress ends it.
func Write(ctx context.Context, q *db.Queries, p *change.Plan, progress func(done, total int) error) error {
	w := writer{total: p.New.Size() + p.Remove.Size(), progress: progress}
	each(&w, p.Roles, func(name string) (err error) {
		var stored []db.GetRoleParentsRow
		if p.Have.HasRole(name) {
			stored, err = q.GetRoleParents(ctx, name)
		} else {
			err = written(q.InsertRole(ctx, name))
		}
		if err != nil {
			return err
		}
		return setParents(ctx, q, name, stored, p.Want.RoleParents[name])
	})
	each(&w, p.Resources, func(name string) error {
		var parent sql.NullString
		if parents := p.Want.ResourceParents[name]; len(parents) > 0 {
			parent = StoredParent(parents[0])
		}
		if p.Have.HasResource(name) {
			return written(q.MoveResource(ctx, db.MoveResourceParams{Name: name, Parent: parent}))
		}
		return written(q.InsertResource(ctx, db.InsertResourceParams{Name: name, Parent: parent}))
	})
	each(&w, p.New.Rules, func(r change.Rule) error {
		return written(q.SetRule(ctx, db.SetRuleParams{
			Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Effect: r.Effect,
			Assertion: sql.NullString{String: r.Assertion, Valid: r.Assertion != ""},
		}))
	})
	each(&w, p.Remove.Rules, func(r change.Rule) error {
		_, err := RemoveRule(ctx, q, r.Key, "")
		return err
	})
	each(&w, p.Remove.Resources, func(e change.Resource) error { return Resources.Remove(ctx, q, e.Name) })
	each(&w, p.Remove.Roles, func(e change.Role) error { return Roles.Remove(ctx, q, e.Name) })
	return w.err
}

// setParents numbers the parents from 0. The row of one that stays is never
// deleted, since the application's own rows may hang on it.
func setParents(ctx context.Context, q *db.Queries, role string, stored []db.GetRoleParentsRow, parents []string) error {
	var wanted, at map[string]int64
	if len(stored) > 0 {
		wanted, at = make(map[string]int64, len(parents)), make(map[string]int64, len(stored))
		for i, parent := range parents {
			wanted[parent] = int64(i)
		}
	}
	move := func(parent string, position int64) error {
		at[parent] = position
		return written(q.MoveRoleParent(ctx, db.MoveRoleParentParams{Role: role, Parent: parent, Position: position}))
	}
	// A position has room for one parent, so those in the way of another step aside first.
	spare := int64(len(parents))
	for _, row := range stored {
		var err error
		switch position, stays := wanted[row.Parent]; {
		case !stays:
			err = written(q.DeleteRoleParent(ctx, db.DeleteRoleParentParams{Role: role, Parent: row.Parent}))
		case row.Position >= 0 && row.Position < position:
			for spare++; taken(stored, spare); {
				spare++
			}
			err = move(row.Parent, spare)
		default:
			at[row.Parent] = row.Position
		}
		if err != nil {
			return err
		}
	}
	for i, parent := range parents {
		var err error
		if position, stays := at[parent]; !stays {
			err = written(q.InsertRoleParent(ctx, db.InsertRoleParentParams{Role: role, Parent: parent, Position: int64(i)}))
		} else if position != int64(i) {
			err = move(parent, int64(i))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func taken(stored []db.GetRoleParentsRow, position int64) bool {
	_, found := slices.BinarySearchFunc(stored, position, func(row db.GetRoleParentsRow, p int64) int { return cmp.Compare(row.Position, p) })
	return found
}

// RemoveRule removes a rule if it has the effect, or with "" whatever its
// effect. It reports whether there was one.
func RemoveRule(ctx context.Context, q *db.Queries, key change.Key, effect string) (bool, error) {
	stored, err := q.GetRules(ctx, "["+JSONList(key.Role, key.Resource, key.Privilege)+"]")
	if err != nil || len(stored) == 0 || effect != "" && stored[0].Effect != effect {
		return false, err
	}
	return true, written(q.DeleteRule(ctx, db.DeleteRuleParams(key)))
}

// RemoveRuleEverywhere removes the rules of a role with a privilege and an effect from every resource.
func RemoveRuleEverywhere(ctx context.Context, q *db.Queries, role, privilege, effect string) error {
	arg := db.DeleteRuleEverywhereParams{Role: role, Privilege: privilege, Effect: effect}
	if err := q.DeleteRuleEverywhere(ctx, arg); err != nil {
		return err
	}
	return gone(q.HasRuleAnywhere(ctx, db.HasRuleAnywhereParams(arg)))
}

// ClearLeftovers removes the stored rows that name something which want is about
// to add, and reports whether there were any. The triggers would do that in the
// middle of the plan, which would have counted on them.
func ClearLeftovers(ctx context.Context, q *db.Queries, want, have *change.Index) (found bool, err error) {
	free := func(n Namespace, name string, wanted, stored map[string][]string) {
		_, comes := wanted[name]
		if _, exists := stored[name]; comes && !exists && err == nil {
			found, err = true, n.free(q, ctx, name)
		}
	}
	for _, e := range have.Roles {
		for _, parent := range e.Parents {
			free(Roles, parent, want.RoleParents, have.RoleParents)
		}
	}
	for _, e := range have.Resources {
		free(Resources, e.Parent, want.ResourceParents, have.ResourceParents)
	}
	for _, r := range have.Rules {
		free(Roles, r.Role, want.RoleParents, have.RoleParents)
		free(Resources, r.Resource, want.ResourceParents, have.ResourceParents)
	}
	return found, err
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
