package inspector

import (
	"context"

	"github.com/aclsql/acl/aclsql"
)

// source is a policy to show: an [aclsql.ACL], or what one was at a past time.
type source interface {
	FindRoles(ctx context.Context, text string, p aclsql.Page) ([]string, error)
	RoleParents(ctx context.Context, name string) ([]string, error)
	RoleAncestors(ctx context.Context, name string) ([]string, error)
	RoleChildren(ctx context.Context, name string, p aclsql.Page) ([]string, error)
	RoleRules(ctx context.Context, role string, p aclsql.RulePage) ([]aclsql.Rule, error)

	FindResources(ctx context.Context, text string, p aclsql.Page) ([]string, error)
	ResourceAncestors(ctx context.Context, name string) ([]string, error)
	ResourceChildren(ctx context.Context, name string, p aclsql.Page) ([]string, error)
	ResourceRules(ctx context.Context, resource string, p aclsql.RulePage) ([]aclsql.Rule, error)

	Privileges(ctx context.Context, p aclsql.Page) ([]string, error)
	Bundles(ctx context.Context, p aclsql.Page) ([]aclsql.BundleEntry, error)
	Expiries(ctx context.Context, p aclsql.ExpiryPage) ([]aclsql.Expiry, error)
	BoundTable(ctx context.Context, k aclsql.EntryKey) (string, error)

	Check(ctx context.Context, req aclsql.Request) (aclsql.Decision, error)
	CheckMany(ctx context.Context, reqs ...aclsql.Request) ([]aclsql.Decision, error)
	Explain(ctx context.Context, req aclsql.Request) (aclsql.Explanation, error)
	AllowedRoles(ctx context.Context, resource, privilege string, p aclsql.Page) ([]string, error)
	AllowedResources(ctx context.Context, role, privilege string, p aclsql.Page) ([]string, error)
	AllowedPrivileges(ctx context.Context, role, resource string) (aclsql.PrivilegeSet, error)
}

// sources is one policy under three assumptions about its assertions, which are never run.
type sources struct {
	acl         source // the first matching rule decides, with or without an assertion
	best, worst source // every assertion goes for the role, or against it
}

func newSources(assume func(holds func(aclsql.Rule) (bool, error)) source) sources {
	return sources{
		acl:   assume(func(aclsql.Rule) (bool, error) { return true, nil }),
		best:  assume(func(r aclsql.Rule) (bool, error) { return r.Effect == aclsql.EffectAllow, nil }),
		worst: assume(func(r aclsql.Rule) (bool, error) { return r.Effect == aclsql.EffectDeny, nil }),
	}
}
