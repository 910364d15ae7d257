package aclsql

import (
	"context"
	"errors"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// ApplyOptions configures [ACL.Apply]. The zero value adds and updates.
type ApplyOptions struct {
	// Prune also removes every role, resource, rule and bundle that the policy lacks.
	// It leaves what is bound (see package bind), and the roles and resources that
	// it hangs on. It also leaves a forbid whose role and resource stay, and the
	// bundles that such a forbid names. It is an error with an empty policy.
	Prune bool

	// PruneRules also removes the stored rules that the policy lacks, among those
	// whose role and resource are each an entry of the policy or [All]. It leaves
	// bound rules. It is an error with an empty policy, and adds nothing to Prune.
	PruneRules bool

	// DryRun returns the changes and the errors, and only reads the database.
	DryRun bool

	// Progress, if set, is told now and then how many entries have been written.
	// It must not use the database.
	Progress func(done, total int)

	// PruneForbids also removes every forbid that the policy lacks and that is not bound. It is an error with an empty policy.
	PruneForbids bool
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
// there, adding it if need be, and sets the rules, bundles and forbids of p. Each of its
// rules, links and forbids gets the time that p has for it, or none. Entries may name roles
// and resources that are already stored. It is all or nothing, and applying p
// again changes nothing. A role keeps its bound parents, and a bundle its bound members.
// Several problems come as one error from [errors.Join].
func (a *ACL) Apply(ctx context.Context, p Policy, opts ApplyOptions) (Changes, error) {
	if opts.Prune && p.size() == 0 {
		return Changes{}, errors.New("refusing to prune with an empty policy, which would remove everything")
	}
	if opts.PruneRules && p.size() == 0 {
		return Changes{}, errors.New("refusing to prune rules with an empty policy, which would remove those for all roles on all resources")
	}
	if opts.PruneForbids && p.size() == 0 {
		return Changes{}, errors.New("refusing to prune forbids with an empty policy, which would remove them all")
	}
	return a.apply(ctx, p, opts, nil)
}

// apply is every write that adds or changes entries. accept, if there is one,
// may refuse what is stored now, or amend what is wanted.
func (a *ACL) apply(ctx context.Context, p Policy, opts ApplyOptions, accept func(want, have *change.Index, bound change.Bound) error) (Changes, error) {
	want, err := p.index()
	if err != nil {
		return Changes{}, err
	}
	var todo *change.Plan
	run := func(stmtCtx context.Context, q store.Queries) (err error) {
		if err := refuseReserved(q.LastDefinitions(), want.Resources); err != nil {
			return err
		}
		prune := opts.Prune
		if prune {
			if prune, err = tables.MayPrune(stmtCtx, q.Queries, want); err != nil {
				return err
			}
		}
		have, err := tables.Stored(stmtCtx, q.Queries, want, prune)
		if err != nil {
			return err
		}
		if !opts.DryRun {
			cleared, err := tables.ClearLeftovers(stmtCtx, q.Queries, want, have)
			if cleared && err == nil {
				have, err = tables.Stored(stmtCtx, q.Queries, want, prune)
			}
			if err != nil {
				return err
			}
		}
		bound, err := boundOf(stmtCtx, q, want, have, prune)
		if err != nil {
			return err
		}
		if accept != nil {
			if err := accept(want, have, bound); err != nil {
				return err
			}
		}
		if err := a.declared.requireAll(stmtCtx, q, want, prune); err != nil {
			return err
		}
		if todo, err = planAround(bound, want, have, prune, opts.PruneForbids); err != nil {
			return err
		}
		if opts.PruneRules && !opts.Prune {
			unwanted, err := tables.UnwantedRules(stmtCtx, q.Queries, want)
			if err != nil {
				return err
			}
			todo.RemoveRules(unwanted)
		}
		if opts.PruneForbids {
			stored, err := tables.UnboundForbids(stmtCtx, q.Queries)
			if err != nil {
				return err
			}
			todo.RemoveForbids(stored)
		}
		if opts.DryRun {
			return nil
		}
		return tables.Write(stmtCtx, q.ForRows(todo.Old.Rows()+todo.New.Rows()), todo, bound, func(done, total int) error {
			if opts.Progress != nil {
				opts.Progress(done, total)
			}
			return ctx.Err()
		})
	}
	if opts.DryRun {
		err = a.read(ctx, run)
		err = reserved(a.session.LastDefinitions(), notSetByHand, err)
	} else {
		err = a.write(ctx, run)
	}
	if err != nil {
		return Changes{}, err
	}
	return Changes{publicPolicy(todo.Old), publicPolicy(todo.New)}, nil
}
