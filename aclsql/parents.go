package aclsql

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// SetRoleParents replaces the parents of a role. With none, it has none. A
// parent that stays keeps its time, unless that has passed. Bound parents must
// be among them, and are searched last wherever they are listed.
func (a *ACL) SetRoleParents(ctx context.Context, name string, parents ...string) error {
	_, err := a.apply(ctx, Policy{Roles: []RoleEntry{{name, parents}}}, ApplyOptions{}, func(want, have *change.Index, bound change.Bound) error {
		if !have.HasRole(name) {
			return unknownRole(name)
		}
		at := now()
		for _, parent := range have.RoleParents[name] {
			if link := (change.Link{Role: name, Parent: parent}); bound.Links[link] && !have.LinkEnds[link].Ended(at) && !slices.Contains(parents, parent) {
				return fmt.Errorf("%w: the parent %s of the role %s", ErrBound, quote(parent), quote(name))
			}
		}
		for _, parent := range parents {
			if link := (change.Link{Role: name, Parent: parent}); !have.LinkEnds[link].Ended(at) {
				want.SetLinkEnd(link, have.LinkEnds[link])
			}
		}
		return nil
	})
	return err
}

// AddRoleParent gives a role one more parent, and leaves the others alone, so
// concurrent calls cannot undo each other. A new or expired parent goes last,
// and so is searched first. One that is there keeps its place and loses its time.
func (a *ACL) AddRoleParent(ctx context.Context, name, parent string) error {
	return a.addParent(ctx, change.Link{Role: name, Parent: parent}, search.Never)
}

// AddRoleParentUntil is [ACL.AddRoleParent] for a link that ends at a time,
// which may be in the past but not the zero time.
func (a *ACL) AddRoleParentUntil(ctx context.Context, until time.Time, name, parent string) error {
	end, err := moment(until)
	if err != nil {
		return err
	}
	return a.addParent(ctx, change.Link{Role: name, Parent: parent}, end)
}

func (a *ACL) addParent(ctx context.Context, link change.Link, until search.Moment) error {
	want, err := Policy{Roles: []RoleEntry{{link.Role, []string{link.Parent}}}}.index()
	if err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		have, err := tables.Stored(ctx, q.Queries, want, false)
		if err != nil {
			return err
		}
		if !have.HasRole(link.Role) {
			return unknownRole(link.Role)
		}
		// Only the new link can name a missing role or close a cycle.
		if _, err := plan(want, have, false); err != nil {
			return err
		}
		return tables.AddParent(ctx, q.Queries, link, have.LinkEnds[link], until, now())
	})
}

// RemoveRoleParent takes one parent from a role, and leaves the others alone.
// It succeeds if the role does not have that parent, but both roles must exist.
func (a *ACL) RemoveRoleParent(ctx context.Context, name, parent string) error {
	if err := cmp.Or(checkOwnName("role", name), checkOwnName("role", parent)); err != nil {
		return err
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		found, err := tables.RemoveParent(ctx, q.Queries, change.Link{Role: name, Parent: parent})
		if err != nil || found {
			return err
		}
		return cmp.Or(require(ctx, q, tables.Roles, name), require(ctx, q, tables.Roles, parent))
	})
}
