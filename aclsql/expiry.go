package aclsql

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Expiry is the time at which a rule, or a role's link to one parent, ends. From
// then on that counts as absent in every answer and listing, with no write. For
// a rule Parent is empty, and for a link Resource and Privilege are.
type Expiry struct {
	Role      string    `json:"role"`
	Parent    string    `json:"parent,omitempty"`
	Resource  string    `json:"resource,omitempty"`
	Privilege string    `json:"privilege,omitempty"`
	Until     time.Time `json:"until"` // a fraction of a second is dropped

	// Only [ACL.Expiries] sets these, for the time of a [Forbid].
	Forbid bool   `json:"forbid,omitempty"`
	Unless string `json:"unless,omitempty"`
}

// ExpiryPage is a [Page] of expiries, which are ordered by time.
type ExpiryPage struct {
	Role     string // if set, only the links, rules and forbids of exactly this role
	Resource string // if set, only the rules and forbids on exactly this resource
	After    Expiry // start after this one; with only Until set, start at that time
	Limit    int    // 0: no limit
}

// SetRulesUntil is [ACL.SetRules] for rules that end at a time, which may be in
// the past but not the zero time. Setting a rule again replaces its time, with
// the new one or with none.
func (a *ACL) SetRulesUntil(ctx context.Context, until time.Time, rules ...Rule) error {
	if _, err := moment(until); err != nil {
		return err
	}
	_, err := a.Apply(ctx, Policy{Rules: rules, Expiries: mapped(rules, func(r Rule) Expiry {
		return Expiry{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Until: until}
	})}, ApplyOptions{})
	return err
}

// Expiries lists what ends when, the earliest first. That includes what has
// ended and is still stored. What is on a row in place is there only if the page is for that resource.
func (a *ACL) Expiries(ctx context.Context, p ExpiryPage) ([]Expiry, error) {
	n, err := maxRows(p.Limit)
	if err := cmp.Or(err, checkName("role", cmp.Or(p.Role, All)), checkName("resource", cmp.Or(p.Resource, All))); err != nil {
		return nil, err
	}
	after := tables.Expiry{Key: p.After.key(), Parent: p.After.Parent, Forbid: p.After.Forbid, Unless: p.After.Unless}
	if !p.After.Until.IsZero() {
		after.Until = search.FromUnix(p.After.Until.Unix())
	}
	var found []tables.Expiry
	err = a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		own, err := a.onRow(ctx, q, p.Role, cmp.Or(p.Resource, All), func(e inplace.Entry) bool { return e.Until != search.Never })
		if err := cmp.Or(require(ctx, q, tables.Roles, cmp.Or(p.Role, All)), err); err != nil {
			return err
		}
		found, err = tables.Expiries(ctx, q.Queries, p.Role, p.Resource, after, n)
		for _, e := range own {
			one := tables.Expiry{Key: change.Key{Role: e.Role, Resource: e.Resource, Privilege: e.Privilege}, Until: e.Until, Forbid: e.Rule.Forbid, Unless: e.Unless}
			if one.Compare(after) > 0 {
				found = append(found, one)
			}
		}
		found = firstOf(p.Limit, slices.SortedFunc(slices.Values(found), tables.Expiry.Compare))
		return err
	})
	if err != nil {
		return nil, err
	}
	return mapped(found, func(e tables.Expiry) Expiry {
		return Expiry{e.Role, e.Parent, e.Resource, e.Privilege, e.Until.Time(), e.Forbid, e.Unless}
	}), nil
}

// RemoveExpired deletes the rules, links and forbids that have ended, and returns how
// many there were. It changes no answer: it only frees their space. Bound ones
// stay for as long as their rows do.
func (a *ACL) RemoveExpired(ctx context.Context) (int, error) {
	var removed int64
	err := a.write(ctx, func(ctx context.Context, q store.Queries) (err error) {
		removed, err = tables.RemoveEnded(ctx, q.Queries, now())
		return err
	})
	if err != nil {
		return 0, err
	}
	return int(removed), nil
}

// now is read once for a call, so that things which end together are never seen apart.
func now() search.Moment { return search.FromUnix(time.Now().Unix()) }

func moment(until time.Time) (search.Moment, error) {
	switch year := until.UTC().Year(); {
	case until.IsZero():
		return search.Never, errors.New("until is the zero time: for no end, use the call that takes none")
	case year < 1 || year > 9999:
		return search.Never, fmt.Errorf("until is in the year %d, and must be from 1 to 9999", year)
	}
	return search.FromUnix(until.Unix()), nil
}
