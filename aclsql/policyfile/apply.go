package policyfile

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// ApplyOptions configures [File.Apply]. The zero value adds and updates, and
// leaves alone what the file does not mention.
type ApplyOptions struct {
	Prune      bool                  // as in [aclsql.ApplyOptions]
	PruneRules bool                  // likewise
	Progress   func(done, total int) // likewise

	// Add keeps what is stored of the file's entries. A role keeps its parents in
	// their order, each with its time unless the file gives one, and new or ended
	// ones go last. A bundle keeps its members, and a resource keeps its parent
	// unless the file gives one. It is an error together with Prune.
	Add bool

	// PruneForbids is as in [aclsql.ApplyOptions]. With it, [File.Plan] finds the stored forbids that the file lacks.
	PruneForbids bool
}

// Apply stores the file's policy, as [aclsql.ACL.Apply] does, in one
// transaction. Before it commits it runs the file's tests on the result, and if
// any fails it writes nothing and returns a [*TestError].
func (f *File) Apply(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions) (aclsql.Changes, error) {
	var changes aclsql.Changes
	err := acl.Update(ctx, func(acl *aclsql.ACL) (err error) {
		if changes, err = f.apply(ctx, acl, opts, false); err != nil {
			return err
		}
		return f.Test(ctx, acl)
	})
	if err != nil {
		return aclsql.Changes{}, err
	}
	return changes, nil
}

// Plan returns the rows that [File.Apply] would change, and only reads. Unlike
// [File.DryRun] it runs no tests and compares no access, so it need not read the whole policy.
func (f *File) Plan(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions) (aclsql.Changes, error) {
	return f.apply(ctx, acl, opts, true)
}

func (f *File) apply(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions, dryRun bool) (aclsql.Changes, error) {
	p, err := f.wanted(ctx, acl, opts)
	if err != nil {
		return aclsql.Changes{}, err
	}
	changes, err := acl.Apply(ctx, p, aclsql.ApplyOptions{
		Prune: opts.Prune, PruneRules: opts.PruneRules, PruneForbids: opts.PruneForbids, DryRun: dryRun, Progress: opts.Progress,
	})
	return changes, f.locate(err)
}

// wanted returns the policy to store, which may depend on what is stored.
func (f *File) wanted(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions) (aclsql.Policy, error) {
	switch {
	case opts.Add && opts.Prune:
		return aclsql.Policy{}, errors.New("cannot both add and prune: one keeps what the file does not mention, and the other removes it")
	case opts.Prune || opts.PruneRules:
		if err := f.checkPrune(ctx, acl, opts); err != nil {
			return aclsql.Policy{}, err
		}
	}
	p, err := f.keepingStored(ctx, acl, f.policy)
	if err != nil || !opts.Add {
		return p, err
	}
	return addedTo(ctx, acl, p)
}

// Snapshot returns the file's policy on its own, ready for checks. Every role
// and resource that it refers to must be in it.
func (f *File) Snapshot() (*aclsql.Snapshot, error) {
	s, err := aclsql.NewSnapshot(f.policy)
	return s, f.locate(err)
}

// Preview is what [File.Apply] would do.
type Preview struct {
	Changes aclsql.Changes `json:"changes"`
	Access  AccessDiff     `json:"access"`
}

// DryRun works out, without writing or locking for writes, the rows that
// [File.Apply] would change and the access that would be gained and lost. limit
// is as in [Diff]. If the tests would fail, it returns the preview and a [*TestError].
func (f *File) DryRun(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions, limit int) (Preview, error) {
	changes, before, after, err := f.asIfApplied(ctx, acl, opts)
	if err != nil {
		return Preview{}, err
	}
	now := time.Now()
	old, err := policyindex.New(before, now)
	if err != nil {
		return Preview{}, err
	}
	next, err := policyindex.New(after, now)
	if err != nil {
		return Preview{}, f.locate(err)
	}
	access, err := diff(ctx, old, next, limit)
	if err != nil {
		return Preview{}, err
	}
	if len(f.tests) == 0 {
		return Preview{changes, access}, nil
	}
	s, err := aclsql.NewSnapshot(after)
	if err != nil {
		return Preview{}, err
	}
	return Preview{changes, access}, f.TestSnapshot(ctx, s)
}

// asIfApplied returns what [File.Plan] does, with the stored policy and what those changes would make of it.
func (f *File) asIfApplied(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions) (c aclsql.Changes, base, after aclsql.Policy, err error) {
	if c, err = f.Plan(ctx, acl, opts); err == nil {
		base, err = acl.ExportWithInPlace(ctx)
	}
	after = aclsql.Policy{
		Roles:     swap(base.Roles, c.Old.Roles, c.New.Roles, func(e aclsql.RoleEntry) string { return e.Name }),
		Resources: swap(base.Resources, c.Old.Resources, c.New.Resources, func(e aclsql.ResourceEntry) string { return e.Name }),
		Rules:     swap(base.Rules, c.Old.Rules, c.New.Rules, timedRule),
		Bundles:   swap(base.Bundles, c.Old.Bundles, c.New.Bundles, func(e aclsql.BundleEntry) string { return e.Name }),
		Expiries:  swap(base.Expiries, c.Old.Expiries, c.New.Expiries, timedOf),
		Forbids:   swap(base.Forbids, c.Old.Forbids, c.New.Forbids, keyOfForbid),
	}
	if len(c.Old.Roles)+len(c.Old.Resources) > 0 {
		after = withoutWaiting(after)
	}
	return c, base, after, err
}

// withoutWaiting drops the rows in place, and the rules on them, whose parent or role a prune removes. A plan does not list those.
func withoutWaiting(p aclsql.Policy) aclsql.Policy {
	for size := -1; size != len(p.Resources); {
		names := namesOf(p)
		names.parents[aclsql.All], names.parent[aclsql.All], size = nil, aclsql.All, len(p.Resources)
		waits := func(role, resource string) bool {
			_, exists := names.parents[role]
			return !exists || names.parent[resource] == ""
		}
		p.Resources = slices.DeleteFunc(p.Resources, func(e aclsql.ResourceEntry) bool { return waits(aclsql.All, e.Parent) })
		p.Rules = slices.DeleteFunc(p.Rules, func(r aclsql.Rule) bool { return waits(r.Role, r.Resource) })
		p.Forbids = slices.DeleteFunc(p.Forbids, func(f aclsql.Forbid) bool { return waits(f.Role, f.Resource) })
		p.Expiries = slices.DeleteFunc(p.Expiries, func(e aclsql.Expiry) bool { return e.Parent == "" && waits(e.Role, e.Resource) })
	}
	return p
}

// swap also takes out what has the key of a new entry, since base was read after the changes were worked out.
func swap[T any, K comparable](base, old, next []T, key func(T) K) []T {
	out := make(map[K]bool, len(old)+len(next))
	for _, e := range slices.Concat(old, next) {
		out[key(e)] = true
	}
	return append(slices.DeleteFunc(slices.Clone(base), func(e T) bool { return out[key(e)] }), next...)
}
