package tables

import (
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/db"
)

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
	taken := make(map[int64]bool, len(stored))
	move := func(parent string, position int64) error {
		delete(taken, at[parent])
		at[parent], taken[position] = position, true
		return written(q.MoveRoleParent(ctx, db.MoveRoleParentParams{Role: role, Parent: parent, Position: position}))
	}
	for _, row := range stored {
		if _, stays := wanted[row.Parent]; stays {
			at[row.Parent], taken[row.Position] = row.Position, true
		} else if err := written(q.DeleteRoleParent(ctx, db.DeleteRoleParentParams{Role: role, Parent: row.Parent})); err != nil {
			return err
		}
	}
	// Those that go up go first, from the top, so that none passes another unless their
	// order changes. A position has room for one, so one whose place is taken steps aside.
	spare := int64(len(parents))
	for _, row := range slices.Backward(stored) {
		position, stays := wanted[row.Parent]
		if !stays || position <= row.Position {
			continue
		}
		for ; taken[position]; spare++ {
			position = spare
		}
		if err := move(row.Parent, position); err != nil {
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

// AddParent makes a link hold until a time. It held until old, if it is stored.
// A new or ended one goes after the role's others.
func AddParent(ctx context.Context, q *db.Queries, link change.Link, old, until, now search.Moment) error {
	stored, err := q.GetRoleParents(ctx, link.Role)
	if err != nil {
		return err
	}
	var last int64
	if n := len(stored); n > 0 {
		if last = max(stored[n-1].Position+1, 0); last < stored[n-1].Position {
			return fmt.Errorf("a parent of the role %q has the highest position there is: number them again with SetRoleParents", link.Role)
		}
	}
	switch i := slices.IndexFunc(stored, func(row db.GetRoleParentsRow) bool { return row.Parent == link.Parent }); {
	case i < 0:
		err = written(q.InsertRoleParent(ctx, db.InsertRoleParentParams{Role: link.Role, Parent: link.Parent, Position: last}))
	case old.Ended(now) && i < len(stored)-1:
		err = written(q.MoveRoleParent(ctx, db.MoveRoleParentParams{Role: link.Role, Parent: link.Parent, Position: last}))
	}
	if err != nil {
		return err
	}
	return setParentTime(ctx, q, link.Role, link.Parent, old, until)
}

// RemoveParent removes a link, and reports whether there was one.
func RemoveParent(ctx context.Context, q *db.Queries, link change.Link) (bool, error) {
	stored, err := q.GetRoleParents(ctx, link.Role)
	if err != nil || !slices.ContainsFunc(stored, func(row db.GetRoleParentsRow) bool { return row.Parent == link.Parent }) {
		return false, err
	}
	return true, written(q.DeleteRoleParent(ctx, db.DeleteRoleParentParams(link)))
}
