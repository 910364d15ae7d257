package main

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// checker answers one request.
type checker func(request) (bool, error)

// turn does some work for about so long, and returns the nanoseconds of one unit of it.
type turn func(time.Duration) (float64, error)

// samples has a time for each round. A machine's speed drifts, so two
// contenders are compared round by round.
type samples []float64

func (s samples) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }

func (s samples) over(other samples) float64 {
	ratios := make(samples, len(s))
	for i := range s {
		ratios[i] = s[i] / other[i]
	}
	return ratios.median()
}

// race gives each contender a turn in each round.
func (c config) race(turns ...turn) ([]samples, error) {
	all := make([]samples, len(turns))
	for range c.rounds {
		for i, t := range turns {
			ns, err := t(c.slice)
			if err != nil {
				return nil, err
			}
			all[i] = append(all[i], ns)
		}
	}
	return all, nil
}

// repeat calls step with 0, 1, 2 and so on, going on from one turn to the next.
func repeat(step func(i int) error) turn {
	next := 0
	return func(length time.Duration) (float64, error) {
		start, first := time.Now(), next
		// In growing batches, as reading the clock costs as much as the quickest step.
		for batch := 2; batch == 2 || time.Since(start) < length; batch += 2 {
			for range batch {
				if err := step(next); err != nil {
					return 0, err
				}
				next++
			}
		}
		return float64(time.Since(start)) / float64(next-first), nil
	}
}

func (check checker) verify(r request) error {
	got, err := check(r)
	if err == nil && got != r.allowed {
		return fmt.Errorf("the answer for %s on %s is %v, and should be %v", r.role, r.resource, got, r.allowed)
	}
	return err
}

// over goes round the requests, and fails on a wrong answer.
func (check checker) over(requests []request) turn {
	return repeat(func(i int) error { return check.verify(requests[i%len(requests)]) })
}

func isAllowed(ctx context.Context, acl *aclsql.ACL) checker {
	return func(r request) (bool, error) { return acl.IsAllowed(ctx, r.role, r.resource, privilege) }
}

// floor is the least that reading the database costs. It decides nothing.
func floor(ctx context.Context, db *sql.DB) (checker, error) {
	stmt, err := db.PrepareContext(ctx, "SELECT parent FROM acl_resources WHERE name = ?") //nolint:sqlclosecheck // closes with db
	return func(r request) (bool, error) {
		var parent sql.NullString
		return r.allowed, stmt.QueryRowContext(ctx, r.resource).Scan(&parent)
	}, err
}

// The contenders, in the order of the table.
const (
	nameFloor        = "floor"
	nameACL          = "`IsAllowed`"
	nameFloorCancel  = "floor, cancellable context"
	nameACLCancel    = "`IsAllowed`, cancellable context"
	nameSnapshot     = "`Snapshot.IsAllowed`"
	nameCasbin       = "Casbin"
	nameCasbinCached = "Casbin, cached"
	nameOpenFGA      = "OpenFGA"
)

var contenders = []string{nameFloor, nameACL, nameFloorCancel, nameACLCancel, nameSnapshot, nameCasbin, nameCasbinCached, nameOpenFGA}

type result map[string]samples

func (c config) compare(ctx context.Context, w *workload) (_ result, err error) {
	cancellable, cancel := context.WithCancel(ctx)
	defer cancel()
	checkers := map[string]checker{nameACL: isAllowed(ctx, w.acl), nameACLCancel: isAllowed(cancellable, w.acl)}
	if checkers[nameFloor], err = floor(ctx, w.db); err != nil {
		return nil, err
	}
	if checkers[nameFloorCancel], err = floor(cancellable, w.db); err != nil {
		return nil, err
	}
	snapshot, err := w.acl.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	checkers[nameSnapshot] = func(r request) (bool, error) { return snapshot.IsAllowed(ctx, r.role, r.resource, privilege) }
	if c.peers {
		if checkers[nameCasbin], checkers[nameCasbinCached], err = newCasbin(w); err != nil {
			return nil, fmt.Errorf("%s: %w", nameCasbin, err)
		}
		var stop func()
		if checkers[nameOpenFGA], stop, err = newOpenFGA(ctx, w); err != nil {
			return nil, fmt.Errorf("%s: %w", nameOpenFGA, err)
		}
		defer stop()
	}

	var (
		names []string
		turns []turn
	)
	for _, name := range contenders {
		check := checkers[name]
		if check == nil {
			continue
		}
		for _, r := range w.requests { // this also fills the caches
			if err := check.verify(r); err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
		}
		names, turns = append(names, name), append(turns, check.over(w.requests))
	}
	times, err := c.race(turns...)
	r := result{}
	for i, s := range times {
		r[names[i]] = s
	}
	return r, err
}
