package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
)

type target struct {
	measure, goal, got string
	met                bool
}

func atMost(measure string, limit float64, unit string, got float64) target {
	return target{measure, fmt.Sprintf("at most %g %s", limit, unit), fmt.Sprintf("%.2f", got), got <= limit}
}

func faster(measure string, limit, got float64) target {
	return target{measure, fmt.Sprintf("at least %g x faster", limit), fmt.Sprintf("%.1f", got), got >= limit}
}

// targets takes the workloads in the order of run: three flat, then deep.
func (c config) targets(ctx context.Context, loads []*workload, results []result) ([]target, error) {
	mid, deep := results[1], results[3]
	list := []target{
		atMost("`IsAllowed`, closures cached, "+loads[1].name, 2.5, "x floor", mid[nameACL].over(mid[nameFloor])),
		atMost("the same with a cancellable context", 2.5, "x floor", mid[nameACLCancel].over(mid[nameFloorCancel])),
	}
	if c.peers {
		list = append(list,
			faster("the same against Casbin", 50, mid[nameCasbin].over(mid[nameACL])),
			faster("the same against OpenFGA", 30, mid[nameOpenFGA].over(mid[nameACL])))
	}
	list = append(list, atMost("`IsAllowed`, closures cached, deep", 5, "x floor", deep[nameACL].over(deep[nameFloor])))

	base, err := floor(ctx, loads[1].db)
	if err != nil {
		return nil, err
	}
	b := bench{c, loads[0], loads[1], loads[2], base}
	// underWrites is last, since it changes the policy.
	for _, measure := range []func(context.Context) (target, error){
		b.growth, b.firstSight, b.twoGoroutines, b.many, b.startUp, b.heap, b.apply, b.allocations, b.underWrites,
	} {
		t, err := measure(ctx)
		if err != nil {
			return nil, err
		}
		list = append(list, t)
	}
	list = append(list, faster("`Snapshot.IsAllowed` against the floor", 50, mid[nameFloor].over(mid[nameSnapshot])))
	if c.peers {
		list = append(list, faster("`Snapshot.IsAllowed` against Casbin, cached", 1, mid[nameCasbinCached].over(mid[nameSnapshot])))
	}
	return list, nil
}

type bench struct {
	config
	small, mid, large *workload
	floor             checker // on mid
}

// ratio races two turns, and returns the time of the first over that of the second.
func (b bench) ratio(x, y turn) (float64, error) {
	s, err := b.race(x, y)
	if err != nil {
		return 0, err
	}
	return s[0].over(s[1]), nil
}

func (b bench) growth(ctx context.Context) (target, error) {
	got, err := b.ratio(isAllowed(ctx, b.large.acl).over(b.large.requests), isAllowed(ctx, b.small.acl).over(b.small.requests))
	return atMost(b.large.name+" against "+b.small.name, 1.5, "x", got), err
}

func (b bench) firstSight(ctx context.Context) (target, error) {
	got, err := b.ratio(firstSight(ctx, b.mid, b.sizes[1]), b.floor.over(b.mid.requests))
	return atMost("a user and a resource not seen before", 6, "x floor", got), err
}

// firstSight asks a new ACL about each resource of flat(n) once, each time for another user.
func firstSight(ctx context.Context, w *workload, n int) turn {
	rng := seeded()
	return func(time.Duration) (float64, error) {
		acl, err := aclsql.New(ctx, w.db)
		if err != nil {
			return 0, err
		}
		defer acl.Close()
		var requests []request
		for _, i := range rng.Perm(n / 10) {
			r := flatRequest(n, 100*i+rng.IntN(90), true)
			if i%2 == 1 { // a user of the next resource, in a group that nothing else asks about
				r.role, r.allowed = fmt.Sprint("user", (100*(i+1)+99)%(10*n)), false
			}
			requests = append(requests, r)
		}
		start, check := time.Now(), isAllowed(ctx, acl)
		for _, r := range requests {
			if err := check.verify(r); err != nil {
				return 0, err
			}
		}
		return float64(time.Since(start)) / float64(len(requests)), nil
	}
}

func (b bench) twoGoroutines(ctx context.Context) (target, error) {
	both := func(check checker) turn {
		turns := [2]turn{check.over(b.mid.requests), check.over(b.mid.requests[1:])}
		return func(length time.Duration) (float64, error) {
			var (
				wg   sync.WaitGroup
				ns   [2]float64
				errs [2]error
			)
			for i, t := range turns {
				wg.Go(func() { ns[i], errs[i] = t(length) })
			}
			wg.Wait()
			return 1 / (1/ns[0] + 1/ns[1]), errors.Join(errs[:]...)
		}
	}
	check := isAllowed(ctx, b.mid.acl)
	s, err := b.race(check.over(b.mid.requests), both(check), b.floor.over(b.mid.requests), both(b.floor))
	if err != nil {
		return target{}, err
	}
	ours, floors := s[0].over(s[1]), s[2].over(s[3])
	return target{"throughput of 2 goroutines over 1", fmt.Sprintf("as the floor: %.2f x", floors), fmt.Sprintf("%.2f", ours), ours >= floors}, nil
}

func (b bench) many(ctx context.Context) (target, error) {
	const size = 100
	n := b.sizes[1]
	got, err := b.ratio(repeat(func(i int) error {
		user, reqs := i*7919%(10*n), make([]aclsql.Request, size)
		own, role := user/100, aclsql.RoleName(fmt.Sprint("user", user))
		for j := range reqs {
			reqs[j] = aclsql.Request{Role: role, Resource: aclsql.ResourceName(b.mid.policy.Resources[(own+j)%(n/10)].Name), Privilege: privilege}
		}
		decisions, err := b.mid.acl.CheckMany(ctx, reqs...)
		for j, d := range decisions {
			if err == nil && d.Allowed != (j%(n/10) == 0) {
				err = fmt.Errorf("CheckMany is wrong for %v", reqs[j])
			}
		}
		return err
	}), b.floor.over(b.mid.requests))
	return atMost("`CheckMany`, 100 resources for one role", 1, "x floor each", got/size), err
}

func (b bench) startUp(ctx context.Context) (target, error) {
	first := func(w *workload) turn {
		return repeat(func(i int) error {
			db, acl, err := open(ctx, w.path)
			if err != nil {
				return err
			}
			return errors.Join(isAllowed(ctx, acl).verify(w.requests[i%len(w.requests)]), db.Close())
		})
	}
	s, err := b.race(first(b.small), first(b.mid), first(b.large))
	if err != nil {
		return target{}, err
	}
	return target{
		"opening, `New` and the first answer", "the same at every N (within 20%)",
		fmt.Sprint(duration(s[0].median()), ", ", duration(s[1].median()), ", ", duration(s[2].median())),
		max(s[1].over(s[0]), s[2].over(s[0])) <= 1.2,
	}, nil
}

func (b bench) heap(ctx context.Context) (target, error) {
	p, err := startChild(ctx, "heap", b.large.path, fmt.Sprint(b.sizes[2]))
	if err != nil {
		return target{}, err
	}
	bytes, err := p.ask("")
	return atMost(fmt.Sprintf("live heap after asking for each of %s users", commas(10*b.sizes[2])), 64, "MB", bytes/1e6), errors.Join(err, p.stop())
}

func (b bench) apply(ctx context.Context) (target, error) {
	p, files := flat(b.sizes[1]).policy, 0
	fresh := func(write func(w *workload) error) turn {
		return func(time.Duration) (_ float64, err error) {
			files++
			w := &workload{path: filepath.Join(b.scratch, fmt.Sprint("apply", files, ".db"))}
			if w.db, w.acl, err = open(ctx, w.path); err != nil {
				return 0, err
			}
			defer os.Remove(w.path)
			defer w.close()
			start := time.Now()
			err = write(w)
			return float64(time.Since(start)), err
		}
	}
	b.rounds = min(b.rounds, 3)
	got, err := b.ratio(
		fresh(func(w *workload) error { _, err := w.acl.Apply(ctx, p, aclsql.ApplyOptions{}); return err }),
		fresh(func(w *workload) error { return bareInserts(ctx, w, p) }))
	return atMost(fmt.Sprintf("`Apply` of %s memberships and rules, with their roles and resources", commas(11*b.sizes[1])), 3, "x bare inserts", got), err
}

func bareInserts(ctx context.Context, w *workload, p aclsql.Policy) error {
	tx, err := w.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	insert := func(query string, n int, row func(i int) []any) error {
		stmt, err := tx.PrepareContext(ctx, query)
		if err != nil {
			return err
		}
		defer stmt.Close()
		for i := 0; i < n && err == nil; i++ {
			if args := row(i); args != nil {
				_, err = stmt.ExecContext(ctx, args...)
			}
		}
		return err
	}
	return errors.Join(
		insert("INSERT INTO acl_roles VALUES (?)", len(p.Roles), func(i int) []any { return []any{p.Roles[i].Name} }),
		insert("INSERT INTO acl_role_parents VALUES (?, ?, 0)", len(p.Roles), func(i int) []any {
			if e := p.Roles[i]; len(e.Parents) > 0 {
				return []any{e.Name, e.Parents[0]}
			}
			return nil
		}),
		insert("INSERT INTO acl_resources VALUES (?, NULL)", len(p.Resources), func(i int) []any { return []any{p.Resources[i].Name} }),
		insert("INSERT INTO acl_rules VALUES (?, ?, ?, 'allow', NULL)", len(p.Rules), func(i int) []any {
			return []any{p.Rules[i].Role, p.Rules[i].Resource, privilege}
		}),
		tx.Commit())
}

func (b bench) allocations(ctx context.Context) (target, error) {
	s, err := b.mid.acl.Snapshot(ctx)
	if err != nil {
		return target{}, err
	}
	got := testing.AllocsPerRun(10, func() {
		for _, r := range b.mid.requests {
			_, err = s.IsAllowed(ctx, r.role, r.resource, privilege)
		}
	})
	return target{"allocations in 1,000 calls of `Snapshot.IsAllowed`", "none", fmt.Sprint(got), got == 0}, err
}

func (b bench) underWrites(ctx context.Context) (target, error) {
	p, err := startChild(ctx, "write", b.mid.path, fmt.Sprint(b.sizes[1]))
	if err != nil {
		return target{}, err
	}
	var writes, seconds float64
	checks := isAllowed(ctx, b.mid.acl).over(b.mid.requests)
	b.slice *= 5 // many writes in each turn
	got, err := b.ratio(func(length time.Duration) (float64, error) {
		before, err1 := p.ask("start")
		start := time.Now()
		ns, err2 := checks(length)
		after, err3 := p.ask("pause")
		writes, seconds = writes+after-before, seconds+time.Since(start).Seconds()
		return ns, errors.Join(err1, err2, err3)
	}, func(length time.Duration) (float64, error) {
		// Once through first, or the quiet turn would still be paying for the writes.
		for _, r := range b.mid.requests {
			if err := isAllowed(ctx, b.mid.acl).verify(r); err != nil {
				return 0, err
			}
		}
		return checks(length)
	})
	return atMost(fmt.Sprintf("checks while another process adds %.0f users or documents a second", writes/seconds), 2, "x the quiet time", got), errors.Join(err, p.stop())
}
