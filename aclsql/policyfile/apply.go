package policyfile

import (
	"context"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/analysis"
)

// ApplyOptions configures [File.Apply]. The zero value adds and updates, and
// leaves alone what the file does not mention.
type ApplyOptions struct {
	Prune    bool                  // as in [aclsql.ApplyOptions]
	Progress func(done, total int) // likewise
}

// Apply stores the file's policy, as [aclsql.ACL.Apply] does, in one
// transaction. Before it commits it runs the file's tests on the result, and if
// any fails it writes nothing and returns a [*TestError].
func (f *File) Apply(ctx context.Context, acl *aclsql.ACL, opts ApplyOptions) (aclsql.Changes, error) {
	var changes aclsql.Changes
	err := acl.Update(ctx, func(acl *aclsql.ACL) (err error) {
		if changes, err = acl.Apply(ctx, f.policy, aclsql.ApplyOptions{Prune: opts.Prune, Progress: opts.Progress}); err != nil {
			return f.locate(err)
		}
		return f.Test(ctx, acl)
	})
	if err != nil {
		return aclsql.Changes{}, err
	}
	return changes, nil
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
	changes, err := acl.Apply(ctx, f.policy, aclsql.ApplyOptions{Prune: opts.Prune, DryRun: true})
	if err != nil {
		return Preview{}, f.locate(err)
	}
	before, err := acl.Export(ctx)
	if err != nil {
		return Preview{}, err
	}
	after := f.policy
	if !opts.Prune {
		after = applied(before, after)
	}
	now := time.Now()
	old, err := analysis.NewGraph(before, now)
	if err != nil {
		return Preview{}, err
	}
	next, err := analysis.NewGraph(after, now)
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
	s, err := next.Snapshot()
	if err != nil {
		return Preview{}, err
	}
	return Preview{changes, access}, f.TestSnapshot(ctx, s)
}

// applied returns what applying top makes of base, without pruning.
func applied(base, top aclsql.Policy) aclsql.Policy {
	// An entry of top brings its own times, or none.
	roles, rules := map[string]bool{}, map[timed]bool{}
	if len(base.Expiries) > 0 {
		for _, e := range top.Roles {
			roles[e.Name] = true
		}
		for _, r := range top.Rules {
			rules[timedRule(r)] = true
		}
	}
	kept := slices.DeleteFunc(slices.Clone(base.Expiries), func(e aclsql.Expiry) bool {
		return e.Parent != "" && roles[e.Role] || rules[timedOf(e)]
	})
	return aclsql.Policy{
		Roles:     overlay(base.Roles, top.Roles, func(e aclsql.RoleEntry) string { return e.Name }),
		Resources: overlay(base.Resources, top.Resources, func(e aclsql.ResourceEntry) string { return e.Name }),
		Rules:     overlay(base.Rules, top.Rules, timedRule),
		Bundles:   overlay(base.Bundles, top.Bundles, func(e aclsql.BundleEntry) string { return e.Name }),
		Expiries:  append(kept, top.Expiries...),
	}
}

// overlay returns top and what it does not replace of base.
func overlay[T any, K comparable](base, top []T, key func(T) K) []T {
	replaced := make(map[K]bool, len(top))
	for _, e := range top {
		replaced[key(e)] = true
	}
	return append(slices.DeleteFunc(slices.Clone(base), func(e T) bool { return replaced[key(e)] }), top...)
}
