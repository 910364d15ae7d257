package aclsql

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// TablesInPlace returns the application's tables whose rows are read in place (see package bind), by the prefix of their resources.
func (a *ACL) TablesInPlace(ctx context.Context) (byPrefix map[string]string, err error) {
	err = a.resolve(ctx, func(ctx context.Context, q store.Queries) error {
		d, err := q.Definitions(ctx)
		if err != nil {
			return err
		}
		byPrefix = map[string]string{}
		for _, t := range d.Tables {
			byPrefix[t.Resource.Prefix] = t.Name
		}
		return nil
	})
	return byPrefix, err
}

// ExportWithInPlace is [ACL.Export] with every row in place and the rules on it, as a copy would have them.
// It reads those tables through. It is for analysis: [NewSnapshot] takes it, but it cannot be applied to this database.
func (a *ACL) ExportWithInPlace(ctx context.Context) (Policy, error) {
	return a.export(ctx, resolver.AddRows)
}

// rowOrStored returns the row if a resource is in place, and fails if it is not stored either.
func (a *ACL) rowOrStored(ctx context.Context, q store.Queries, resource string) (*inplace.Row, error) {
	row, err := a.resolver.Row(ctx, q, resource)
	if row == nil && err == nil {
		err = require(ctx, q, tables.Resources, resource)
	}
	return row, err
}

// onRow returns those entries of a row that keep accepts, or nil if the resource is stored. Those with a role must have that one.
func (a *ACL) onRow(ctx context.Context, q store.Queries, role, resource string, keep func(inplace.Entry) bool) ([]inplace.Entry, error) {
	row, err := a.rowOrStored(ctx, q, resource)
	if row == nil {
		return nil, err
	}
	return slices.DeleteFunc(row.Entries, func(e inplace.Entry) bool { return role != "" && e.Role != role || !keep(e) }), nil
}

func forbidOf(e inplace.Entry) change.Forbid {
	return change.Forbid{ForbidKey: change.ForbidKey{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege, Unless: e.Unless}, Until: e.Until}
}

// firstOf cuts a list to the limit of a page.
func firstOf[T any](limit int, items []T) []T {
	if limit > 0 {
		return items[:min(len(items), limit)]
	}
	return items
}

// The reasons why a row in place is unknown. Each takes its table.
const (
	notSetByHand = "the rows of the table %q are read in place, so nothing can be set on them: write to your own tables instead"
	notCopied    = "the rows of the table %q are read in place, and no snapshot or history has them: ask the ACL"
)

// reserved gives a reason to each unknown resource in err that is so only because its name is reserved.
func reserved(d *inplace.Definitions, reason string, err error) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			_ = reserved(d, reason, part)
		}
	} else if e, ok := errors.AsType[*NameError](err); ok && d != nil && errors.Is(e.Err, ErrUnknownResource) && d.TableOf(e.Name) != nil {
		e.reason = fmt.Sprintf(reason, d.TableOf(e.Name).Name)
	}
	return err
}

// refuseReserved is what a trigger would refuse, though not in a dry run.
func refuseReserved(d *inplace.Definitions, resources []change.Resource) error {
	for _, t := range d.Tables {
		cuts := t.Cuts()
		for _, e := range resources {
			if d.TableOf(e.Name) == t || slices.Contains(cuts, e.Name) {
				return &NameError{Name: e.Name, Err: ErrInvalidName, kind: "resource", reason: "it is reserved, since " + fmt.Sprintf(notSetByHand, t.Name)}
			}
		}
	}
	return nil
}
