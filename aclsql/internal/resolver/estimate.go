package resolver

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// For a page of 50 rows, going up costs about 50 rows for each one that is
// allowed, and going down costs all that are allowed. With v of n resources
// allowed the two meet where v is some multiple of the root of n. An estimate
// that is wrong, or old, costs only time.
const (
	downPerRoot = 6
	alwaysDown  = 1000   // so few resources that n need not be counted
	crowded     = 1000   // of one role, beyond which they are not all read
	maxRules    = 20_000 // that allow, beyond which finding them is the greater cost
	hintLife    = time.Minute
)

// hint is something that was worth remembering for a while.
type hint[T any] struct {
	value T
	made  time.Time
}

func (h *hint[T]) fresh() bool { return h != nil && time.Since(h.made) < hintLife }

// ChooseForm picks the form of a filter. It fails if a held role is unknown.
func (r *Resolver) ChooseForm(ctx context.Context, q store.Queries, ask search.Ask) (Form, error) {
	x, err := r.Load(ctx, q, ask.Held, nil, NoPrivilege)
	if err != nil {
		return Up, err
	}
	order, err := x.OrderOf(ask.Held, ask.Now)
	if err != nil {
		return Up, err
	}
	roles, privilege := x.Names(order), ask.Privilege
	key := privilege + "\n" + strings.Join(roles, "\n")
	if h := r.forms.Get(key); h.fresh() {
		return h.value, nil
	}
	form, err := r.estimate(ctx, q, roles, privilege)
	// Going down is quick to estimate, and would be slow for a role that has since been given much more.
	if err == nil && form != Down && form != Probe {
		r.forms.Put(key, &hint[Form]{form, time.Now()}, 120+len(key))
	}
	return form, err
}

// estimate counts what is under the role's allow rules, level by level, until that is too much.
func (r *Resolver) estimate(ctx context.Context, q store.Queries, roles []string, privilege string) (Form, error) {
	few, ask := Down, db.EstimateGrantsParams{Roles: sqltext.JSONList(roles...), Privilege: privilege, MaxRows: crowded}
	grants, err := q.EstimateGrants(ctx, ask)
	if err == nil && grants.Rules == crowded {
		var allows db.EstimateAllowsRow
		allows, err = q.EstimateAllows(ctx, db.EstimateAllowsParams{Roles: ask.Roles, Privilege: privilege, MaxRows: maxRules})
		few, grants = Probe, db.EstimateGrantsRow(allows)
	}
	if err != nil || grants.Rules == maxRules {
		return Up, err
	}
	many := Sieve
	if strings.Contains(grants.Names, `"`+search.All+`"`) {
		many = Up
	}
	limit, counted := int64(alwaysDown), false
	for seen, level := int64(0), grants.Names; level != "[]"; {
		next, err := q.EstimateChildren(ctx, db.EstimateChildrenParams{Parents: level, MaxRows: limit - seen})
		switch {
		case err != nil:
			return Up, err
		case seen+next.Children < limit:
			seen, level = seen+next.Children, next.Names
		case counted:
			return many, nil
		default:
			n, err := r.countResources(ctx, q)
			if err != nil {
				return Up, err
			}
			limit, counted = max(limit, int64(downPerRoot*math.Sqrt(float64(n)))), true
		}
	}
	return few, nil
}

func (r *Resolver) countResources(ctx context.Context, q store.Queries) (int64, error) {
	if h := r.resourceCount.Load(); h.fresh() {
		return h.value, nil
	}
	n, err := q.CountResources(ctx)
	if err == nil {
		r.resourceCount.Store(&hint[int64]{n, time.Now()})
	}
	return n, err
}
