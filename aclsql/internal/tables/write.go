package tables

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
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
func Write(ctx context.Context, q *db.Queries, p *change.Plan, bound change.Bound, progress func(done, total int) error) error {
	w := writer{total: len(p.Roles) + len(p.Resources) + len(p.Bundles) + len(p.New.Rules) + len(p.New.Forbids) + p.Remove.Size(), progress: progress}
	each(&w, p.Roles, func(name string) (err error) {
		var stored []db.GetRoleParentsRow
		if p.Have.HasRole(name) {
			stored, err = q.GetRoleParents(ctx, name)
		} else {
			err = written(q.InsertRole(ctx, name))
		}
		if err == nil {
			// Bound links have negative positions, and stay where they are.
			kept := func(parent string) bool {
				return bound.Links[change.Link{Role: name, Parent: parent}] && slices.Contains(p.Have.RoleParents[name], parent)
			}
			stored = slices.DeleteFunc(stored, func(row db.GetRoleParentsRow) bool { return kept(row.Parent) })
			err = setParents(ctx, q, name, stored, slices.DeleteFunc(slices.Clone(p.Want.RoleParents[name]), kept))
		}
		for _, parent := range p.Want.RoleParents[name] {
			if link := (change.Link{Role: name, Parent: parent}); err == nil {
				err = setParentTime(ctx, q, name, parent, p.Have.LinkEnds[link], p.Want.LinkEnds[link])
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
			return written(q.MoveResource(ctx, db.MoveResourceParams{Name: name, Parent: parent}))
		}
		return written(q.InsertResource(ctx, db.InsertResourceParams{Name: name, Parent: parent}))
	})
	// Bundles that go come first, since those that stay may be about to include them the other way round.
	each(&w, p.Remove.Bundles, func(e change.Bundle) error { return setMembers(ctx, q, e.Name, e.Privileges, nil) })
	each(&w, p.Bundles, func(name string) error {
		return setMembers(ctx, q, name, p.Have.BundleMembers[name], p.Want.BundleMembers[name])
	})
	each(&w, p.New.Rules, func(r change.Rule) error {
		err := written(q.SetRule(ctx, db.SetRuleParams{
			Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Effect: r.Effect,
			Assertion: sql.NullString{String: r.Assertion, Valid: r.Assertion != ""},
		}))
		if err != nil {
			return err
		}
		old, _ := p.Have.Rule(r.Key)
		return setRuleTime(ctx, q, r, old.Until != search.Never)
	})
	each(&w, p.New.Forbids, func(f change.Forbid) error { return setForbid(ctx, q, f) })
	each(&w, p.Remove.Forbids, func(f change.Forbid) error { return RemoveForbids(ctx, q, f) })
	each(&w, p.Remove.Rules, func(r change.Rule) error {
		_, err := RemoveRule(ctx, q, r.Key, "")
		return err
	})
	each(&w, p.Remove.Resources, func(e change.Resource) error { return Resources.Remove(ctx, q, e.Name) })
	each(&w, p.Remove.Roles, func(e change.Role) error { return Roles.Remove(ctx, q, e.Name) })
	return w.err
}

// setMembers takes both lists in order.
func setMembers(ctx context.Context, q *db.Queries, bundle string, old, next []string) (err error) {
	for _, name := range old {
		if _, stays := slices.BinarySearch(next, name); !stays && err == nil {
			err = written(q.DeleteBundleMember(ctx, db.DeleteBundleMemberParams{Bundle: bundle, Privilege: name}))
		}
	}
	for _, name := range next {
		if _, there := slices.BinarySearch(old, name); !there && err == nil {
			err = written(q.InsertBundleMember(ctx, db.InsertBundleMemberParams{Bundle: bundle, Privilege: name}))
		}
	}
	return err
}

// RemoveRule removes a rule if it has the effect, or with "" whatever its
// effect. It reports whether there was one.
func RemoveRule(ctx context.Context, q *db.Queries, key change.Key, effect string) (bool, error) {
	stored, err := q.GetRules(ctx, "["+sqltext.JSONList(key.Role, key.Resource, key.Privilege)+"]")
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
	for _, f := range have.Forbids {
		free(Roles, f.Role, want.RoleParents, have.RoleParents)
		free(Resources, f.Resource, want.ResourceParents, have.ResourceParents)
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
