package aclsql

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Forbid is a restriction that no allow overrides. It stops a request by its role
// or a role that inherits from that, on its resource or one below, for its
// privilege or a member of that bundle. Each of the three may be [All].
//
// With an Unless, it lets a request pass if the same asker has that privilege on
// the same resource. An allow for All does not count for this: a rule must name
// the privilege, or a bundle with it, and no forbid may stop it.
type Forbid struct {
	Role      string    `json:"role"`
	Resource  string    `json:"resource"`
	Privilege string    `json:"privilege"`
	Unless    string    `json:"unless,omitempty"` // empty: nothing lifts it
	Until     time.Time `json:"until,omitzero"`   // zero: it never ends
}

// String writes the forbid for people, without its time, as in "forbid * org/1 edit unless enter".
func (f Forbid) String() string {
	return sentence(EffectForbid, f.Role, f.Resource, f.Privilege, "unless", f.Unless)
}

// ForbidPage is a [Page] of forbids, which are ordered by role, resource, privilege and unless.
type ForbidPage struct {
	Role     string // if set, only those for exactly this role, or for All
	Resource string // likewise
	After    Forbid // start after this one
	Limit    int    // 0: no limit
}

// SetForbids sets all of the forbids or none. One that is there gets the new
// time, or none. Forbids that differ in Unless are different forbids, and none replaces a rule.
// One that only a bound row gives is [ErrBound], since it would seem set and then go with that row.
func (a *ACL) SetForbids(ctx context.Context, forbids ...Forbid) error {
	_, err := a.apply(ctx, Policy{Forbids: forbids}, ApplyOptions{}, func(want, _ *change.Index, bound change.Bound) error {
		for _, f := range want.Forbids {
			if bound.Forbids[f.ForbidKey] {
				return boundForbid(f)
			}
		}
		return nil
	})
	return err
}

// RemoveForbids removes exactly these forbids, whatever their Until: [All] here stands only for
// itself. It succeeds if one is not there, but its role and resource must exist.
func (a *ACL) RemoveForbids(ctx context.Context, forbids ...Forbid) error {
	for _, f := range forbids {
		if err := f.checkNames(); err != nil {
			return err
		}
	}
	return a.write(ctx, func(ctx context.Context, q store.Queries) error {
		for _, f := range forbids {
			if err := requireBoth(ctx, q, f.Role, f.Resource); err != nil {
				return err
			}
		}
		return tables.RemoveForbids(ctx, q.Queries, mapped(forbids, Forbid.entry)...)
	})
}

// Forbids lists the forbids that have not ended. Those on a row in place are there only if the page is for that resource.
func (a *ACL) Forbids(ctx context.Context, p ForbidPage) ([]Forbid, error) {
	role, resource := cmp.Or(p.Role, All), cmp.Or(p.Resource, All)
	if err := checkKey(role, resource, All); err != nil {
		return nil, err
	}
	found, err := list(ctx, a, p.Limit, func(ctx context.Context, q store.Queries, n int64) ([]change.Forbid, error) {
		stored, err := tables.Forbids(ctx, q.Queries, p.Role, p.Resource, p.After.entry().ForbidKey, now(), n)
		if len(stored) > 0 || err != nil {
			return stored, err
		}
		own, err := a.onRow(ctx, q, p.Role, resource, func(e inplace.Entry) bool {
			return e.Rule.Forbid && !e.Until.Ended(now()) && forbidOf(e).Compare(p.After.entry()) > 0
		})
		return mapped(firstOf(p.Limit, own), forbidOf), cmp.Or(require(ctx, q, tables.Roles, role), err)
	}, nil)
	return mapped(found, publicForbid), err
}

func (f Forbid) checkNames() error {
	if f.Unless == All {
		return &NameError{Name: All, Err: ErrInvalidName, kind: "unless", reason: "it must be one privilege, and not all"}
	}
	return cmp.Or(checkKey(f.Role, f.Resource, f.Privilege), checkName("unless", cmp.Or(f.Unless, All)))
}

// check fails unless f can be stored as x has it.
func (f Forbid) check(x *change.Index) error {
	if _, err := moment(f.Until); err != nil && !f.Until.IsZero() {
		return fmt.Errorf("(%v): %w", f, err)
	}
	if stored, _ := x.Forbid(f.entry().ForbidKey); stored != f.entry() {
		return fmt.Errorf("(%v) is listed with two times", f)
	}
	return f.checkNames()
}
