package aclsql

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/store"
)

// ApplyOptions configures [ACL.Apply]. The zero value adds and updates.
type ApplyOptions struct {
	// Prune also removes every role, resource and rule that the policy lacks.
	// It is an error with an empty policy.
	Prune bool

	// DryRun returns the changes and the errors, and only reads the database.
	DryRun bool

	// Progress, if set, is told now and then how many entries have been written.
	// It must not use the database.
	Progress func(done, total int)
}

// Changes is the entries that differ, as they were and as they are now. One
// that is only in Old was removed, and one that is only in New was added.
type Changes struct {
	Old Policy `json:"old"`
	New Policy `json:"new"`
}

// Empty reports whether nothing changed.
func (c Changes) Empty() bool { return c.Old.size()+c.New.size() == 0 }

// Apply gives each role and resource of p exactly the parents that it has
// there, adding it if need be, and sets the rules of p. Entries may name roles
// and resources that are already stored. It is all or nothing, and applying p
// again changes nothing. Several problems come as one error from [errors.Join].
func (a *ACL) Apply(ctx context.Context, p Policy, opts ApplyOptions) (Changes, error) {
	if opts.Prune && p.size() == 0 {
		return Changes{}, errors.New("refusing to prune with an empty policy, which would remove everything")
	}
	return a.apply(ctx, p, opts, func(*indexed) error { return nil })
}

// apply is every write that adds or changes entries. accept may refuse what is stored now.
func (a *ACL) apply(ctx context.Context, p Policy, opts ApplyOptions, accept func(have *indexed) error) (Changes, error) {
	want, err := index(p)
	if err != nil {
		return Changes{}, err
	}
	var todo *plan
	run := func(stmtCtx context.Context, q store.Queries) error {
		have, err := stored(stmtCtx, q, want, opts.Prune)
		if err != nil {
			return err
		}
		if err := accept(have); err != nil {
			return err
		}
		if todo, err = compare(want, have, opts.Prune); err != nil || opts.DryRun {
			return err
		}
		return todo.write(stmtCtx, q, func(done, total int) error {
			if opts.Progress != nil {
				opts.Progress(done, total)
			}
			return ctx.Err()
		})
	}
	if opts.DryRun {
		err = a.read(ctx, run)
	} else {
		err = a.write(ctx, run)
	}
	if err != nil {
		return Changes{}, err
	}
	return todo.Changes, nil
}

// batch is how many names go into one statement.
const batch = 4096

// stored loads what compare needs, so that a small write to a large policy stays cheap.
func stored(ctx context.Context, q store.Queries, want *indexed, everything bool) (*indexed, error) {
	if everything {
		p, err := export(ctx, q)
		return lookup(p), err
	}
	var ruleRoles, ruleResources []string
	for _, r := range want.Rules {
		ruleRoles, ruleResources = append(ruleRoles, r.Role), append(ruleResources, r.Resource)
	}

	var p Policy
	err := gather(want.roles, ruleRoles, func(names string, found func(string, []string)) error {
		rows, err := q.GetRoles(ctx, names)
		for _, e := range roleEntries(rows) {
			p.Roles = append(p.Roles, e)
			found(e.Name, e.Parents)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	err = gather(want.resources, ruleResources, func(names string, found func(string, []string)) error {
		rows, err := q.GetResources(ctx, names)
		for _, e := range resourceEntries(rows) {
			p.Resources = append(p.Resources, e)
			found(e.Name, e.parents())
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	for rules := range slices.Chunk(want.Rules, batch) {
		triples := make([]string, len(rules))
		for i, r := range rules {
			triples[i] = jsonList(r.Role, r.Resource, r.Privilege)
		}
		rows, err := q.GetRules(ctx, "["+strings.Join(triples, ",")+"]")
		if err != nil {
			return nil, err
		}
		p.Rules = append(p.Rules, storedRules(rows)...)
	}
	return lookup(p), nil
}

// gather fetches the entries of want, their parents and the extra names. Only
// new parents for a stored entry can close a cycle through other stored ones,
// so only then does it go on to all ancestors.
func gather(want map[string][]string, extra []string, fetch func(names string, found func(name string, parents []string)) error) error {
	asked := map[string]bool{All: true}
	var next []string
	ask := func(names ...string) {
		for _, name := range names {
			if !asked[name] {
				asked[name] = true
				next = append(next, name)
			}
		}
	}
	ask(slices.Collect(maps.Keys(want))...)
	for _, parents := range want {
		ask(parents...)
	}
	ask(extra...)

	moved := false
	found := func(name string, parents []string) {
		if wanted, ok := want[name]; !ok {
			ask(parents...)
		} else if !slices.Equal(wanted, parents) {
			moved = true
		}
	}
	for first := true; len(next) > 0 && (first || moved); first = false {
		level := next
		next = nil
		slices.Sort(level)
		for names := range slices.Chunk(level, batch) {
			if err := fetch(jsonList(names...), found); err != nil {
				return err
			}
		}
	}
	return nil
}
