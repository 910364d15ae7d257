package aclsql_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

func TestRolesCanBeListedAndRelated(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"role chief guest editor\nrole Éditeur"), t.Context()
	a := e.ACL
	equal(t, value(a.Roles(ctx, aclsql.Page{}))(t), []string{"chief", "editor", "guest", "staff", "Éditeur"})
	equal(t, value(a.Roles(ctx, aclsql.Page{After: "d", Limit: 2}))(t), []string{"editor", "guest"})
	equal(t, value(a.FindRoles(ctx, "DIT", aclsql.Page{}))(t), []string{"editor", "Éditeur"})
	equal(t, len(value(a.FindRoles(ctx, "%", aclsql.Page{}))(t)), 0)
	equal(t, value(a.RoleParents(ctx, "chief"))(t), []string{"guest", "editor"})
	equal(t, value(a.RoleAncestors(ctx, "chief"))(t), []string{"editor", "staff", "guest"})
	equal(t, value(a.RoleChildren(ctx, "guest", aclsql.Page{}))(t), []string{"chief", "staff"})
	equal(t, []bool{
		value(a.HasRole(ctx, "staff"))(t), value(a.HasRole(ctx, "Staff"))(t),
		value(a.RoleInherits(ctx, "editor", "guest"))(t), value(a.RoleInherits(ctx, "guest", "editor"))(t),
		value(a.RoleHasParent(ctx, "editor", "staff"))(t), value(a.RoleHasParent(ctx, "editor", "guest"))(t),
		value(a.RoleInherits(ctx, "guest", "guest"))(t),
	}, []bool{true, false, true, false, true, false, false})
}

func TestResourcesCanBeListedAndRelated(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"resource today latest"), t.Context()
	a := e.ACL
	equal(t, value(a.Resources(ctx, aclsql.Page{After: "latest", Limit: 2}))(t), []string{"news", "today"})
	equal(t, value(a.FindResources(ctx, "T", aclsql.Page{After: "latest"}))(t), []string{"today", "vault"})
	equal(t, value(a.ResourceChildren(ctx, "news", aclsql.Page{}))(t), []string{"latest", "vault"})
	equal(t, value(a.ResourceChildren(ctx, all, aclsql.Page{}))(t), []string{"news"})
	equal(t, value(a.ResourceAncestors(ctx, "today"))(t), []string{"latest", "news"})
	equal(t, []string{value(a.ResourceParent(ctx, "today"))(t), value(a.ResourceParent(ctx, "news"))(t)}, []string{"latest", all})
	equal(t, []bool{
		value(a.HasResource(ctx, "news"))(t), value(a.HasResource(ctx, "staff"))(t),
		value(a.ResourceInherits(ctx, "today", "news"))(t), value(a.ResourceInherits(ctx, "today", "vault"))(t),
		value(a.ResourceHasParent(ctx, "today", "latest"))(t), value(a.ResourceHasParent(ctx, "today", "news"))(t),
		value(a.ResourceHasParent(ctx, "news", all))(t), value(a.ResourceHasParent(ctx, "today", all))(t),
	}, []bool{true, false, true, false, true, false, true, false})
}

func TestRulesCanBeListedInPages(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"allow staff news add if yes\ndeny * news *"), t.Context()
	a := e.ACL
	after := aclsql.RulePage{After: rule("allow staff news add"), Limit: 1}
	equal(t, value(a.Rules(ctx, aclsql.RulePage{Limit: 3}))(t), rules("deny * news *", "allow guest * view", "allow staff news add if yes"))
	equal(t, value(a.Rules(ctx, after))(t), rules("allow staff news edit"))
	equal(t, value(a.RoleRules(ctx, "staff", after))(t), rules("allow staff news edit"))
	equal(t, value(a.RoleRules(ctx, all, aclsql.RulePage{}))(t), rules("deny * news *"))
	equal(t, value(a.RoleRules(ctx, "editor", aclsql.RulePage{}))(t), rules())
	equal(t, value(a.ResourceRules(ctx, "news", after))(t), rules("allow staff news edit"))
	equal(t, value(a.Privileges(ctx, aclsql.Page{}))(t), []string{"add", "edit", "view"})

	must(t, a.RemoveRole(ctx, "staff"))
	equal(t, value(a.Privileges(ctx, aclsql.Page{}))(t), []string{"view"})
}

func TestRemoveRuleRemovesExactlyOne(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"deny staff * view"), t.Context()
	must(t, e.ACL.RemoveRule(ctx, "staff", all, "view"))
	equal(t, exported(t, e).Rules, rules("allow guest * view", "allow staff news edit", "deny staff vault view"))
	fails(t, e.ACL.RemoveRule(ctx, "staff", all, "view"), aclsql.ErrUnknownRule, `"staff"`, `"view"`)
}

func TestRemovingAllKeepsTheRulesForAll(t *testing.T) {
	e, ctx := newEnv(t, newsroom+"deny * vault *\nallow * * ping"), t.Context()
	must(t, e.ACL.RemoveAllRoles(ctx))
	equal(t, exported(t, e).Rules, rules("allow * * ping", "deny * vault *"))
	must(t, e.ACL.RemoveAllResources(ctx))
	equal(t, exported(t, e), aclsql.Policy{Roles: []aclsql.RoleEntry{}, Resources: []aclsql.ResourceEntry{}, Rules: rules("allow * * ping")})
}

func errOf[T any](_ T, err error) error { return err }

func TestARefusedCallNamesTheOffenderAndChangesNothing(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	a, before, page := e.ACL, exported(t, e), aclsql.Page{}
	for i, c := range []struct {
		err, target error
		text        string
	}{
		{a.AddRole(ctx, "staff"), aclsql.ErrExists, `role "staff" already exists`},
		{a.AddRole(ctx, "ann", "staff", "staf"), aclsql.ErrUnknownRole, `unknown role "staf"`},
		{a.AddRole(ctx, "ann", "staff", "staff"), aclsql.ErrExists, `parent "staff" is listed twice`},
		{a.AddRole(ctx, "ann", "ann"), aclsql.ErrCycle, `"ann" -> "ann"`},
		{a.AddRole(ctx, all), aclsql.ErrInvalidName, "means all"},
		{a.AddRole(ctx, "ann", all), aclsql.ErrInvalidName, "means all"},
		{a.AddRole(ctx, ""), aclsql.ErrInvalidName, "empty"},
		{a.AddRole(ctx, "a\nb"), aclsql.ErrInvalidName, `"a\nb": it contains a control character`},
		{a.AddRole(ctx, "a\u009bb"), aclsql.ErrInvalidName, "control character"},
		{a.AddRole(ctx, "a\xff"), aclsql.ErrInvalidName, "UTF-8"},
		{a.AddRole(ctx, strings.Repeat("é", 513)), aclsql.ErrInvalidName, "1026 bytes"},
		{a.SetRoleParents(ctx, "guest", "editor"), aclsql.ErrCycle, `"guest" -> "editor" -> "staff" -> "guest"`},
		{a.SetRoleParents(ctx, "ann"), aclsql.ErrUnknownRole, `"ann"`},
		{a.RenameRole(ctx, "staff", "guest"), aclsql.ErrExists, `"guest"`},
		{a.RenameRole(ctx, "staff", all), aclsql.ErrInvalidName, "means all"},
		{a.RemoveRole(ctx, "ann"), aclsql.ErrUnknownRole, `"ann"`},
		{a.RemoveRole(ctx, all), aclsql.ErrInvalidName, "means all"},
		{a.AddResource(ctx, "news", all), aclsql.ErrExists, `resource "news"`},
		{a.AddResource(ctx, "sport", ""), aclsql.ErrInvalidName, "parent"},
		{a.AddResource(ctx, "sport", "nwes"), aclsql.ErrUnknownResource, `"nwes"`},
		{a.MoveResource(ctx, "news", "latest"), aclsql.ErrCycle, `"news" -> "latest" -> "news"`},
		{a.RenameResource(ctx, "latest", "vault"), aclsql.ErrExists, `"vault"`},
		{a.RemoveResource(ctx, all), aclsql.ErrInvalidName, "means all"},
		{a.Allow(ctx, "staff", "news"), aclsql.ErrInvalidName, "no privilege"},
		{a.Allow(ctx, "", "news", "view"), aclsql.ErrInvalidName, "role"},
		{a.Allow(ctx, "staff", "", "view"), aclsql.ErrInvalidName, "resource"},
		{a.Deny(ctx, "staff", "news", "view", ""), aclsql.ErrInvalidName, "privilege"},
		{a.RemoveDeny(ctx, "staff", "vault"), aclsql.ErrInvalidName, "no privilege"},
		{a.RemoveDeny(ctx, "staff", "vault", "view", ""), aclsql.ErrInvalidName, "privilege"},
		{a.RemoveAllow(ctx, "staf", "news", "edit"), aclsql.ErrUnknownRole, `"staf"`},
		{a.RemoveRule(ctx, "staff", "nwes", "edit"), aclsql.ErrUnknownResource, `"nwes"`},
		{a.SetRules(ctx, rules("allow staff news add", "allow ann news add")...), aclsql.ErrUnknownRole, `"ann"`},
		{a.SetRules(ctx, rule("Deny staff news add")), aclsql.ErrInvalidEffect, `"Deny"`},
		{a.SetRules(ctx, aclsql.Rule{Role: all, Resource: all, Privilege: all}), aclsql.ErrInvalidEffect, `""`},
		{errOf(a.RoleParents(ctx, "ann")), aclsql.ErrUnknownRole, `"ann"`},
		{errOf(a.RoleInherits(ctx, "staff", "ann")), aclsql.ErrUnknownRole, `"ann"`},
		{errOf(a.RoleChildren(ctx, "ann", page)), aclsql.ErrUnknownRole, `"ann"`},
		{errOf(a.RoleRules(ctx, "ann", aclsql.RulePage{})), aclsql.ErrUnknownRole, `"ann"`},
		{errOf(a.ResourceInherits(ctx, "latest", "nwes")), aclsql.ErrUnknownResource, `"nwes"`},
		{errOf(a.ResourceChildren(ctx, "nwes", page)), aclsql.ErrUnknownResource, `"nwes"`},
		{errOf(a.AllowedResources(ctx, "ann", "view", page)), aclsql.ErrUnknownRole, `"ann"`},
		{errOf(a.AllowedResources(ctx, "ann", "view", aclsql.Page{After: "zzz"})), aclsql.ErrUnknownRole, `"ann"`},
		{errOf(a.AllowedResources(ctx, "staff", "", page)), aclsql.ErrInvalidName, "privilege"},
		{errOf(a.AllowedRoles(ctx, "nwes", "view", page)), aclsql.ErrUnknownResource, `"nwes"`},
		{errOf(a.AllowedPrivileges(ctx, "staff", "nwes")), aclsql.ErrUnknownResource, `"nwes"`},
		{errOf(a.AllowedRoles(ctx, "news", "view", aclsql.Page{Limit: -1})), nil, "negative"},
		{errOf(a.Roles(ctx, aclsql.Page{Limit: -1})), nil, "negative"},
		{errOf(a.Apply(ctx, aclsql.Policy{}, aclsql.ApplyOptions{Prune: true})), nil, "empty policy"},
	} {
		if c.err == nil || c.target != nil && !errors.Is(c.err, c.target) || !strings.Contains(c.err.Error(), c.text) {
			t.Errorf("case %d: got %v, want %v with %q", i, c.err, c.target, c.text)
		}
	}
	equal(t, exported(t, e), before)
	must(t, a.AddRole(ctx, strings.Repeat("é", 512)))
}

func TestApplyReportsChangesAndIsIdempotent(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	p := aclsql.Policy{
		// Children first, and the old parent of staff now under it.
		Roles:     []aclsql.RoleEntry{{Name: "guest", Parents: []string{"staff"}}, {Name: "staff", Parents: []string{"base"}}, {Name: "base"}},
		Resources: []aclsql.ResourceEntry{{Name: "news", Parent: "latest"}, {Name: "latest", Parent: all}},
		Rules:     rules("deny staff news edit", "allow guest * view", "deny editor vault add", "allow editor vault add"),
	}
	want := aclsql.Changes{
		Old: aclsql.Policy{
			Roles:     []aclsql.RoleEntry{{Name: "guest"}, {Name: "staff", Parents: []string{"guest"}}},
			Resources: []aclsql.ResourceEntry{{Name: "latest", Parent: "news"}, {Name: "news", Parent: all}},
			Rules:     rules("allow staff news edit"),
		},
		New: aclsql.Policy{Roles: p.Roles, Resources: p.Resources, Rules: rules("deny staff news edit", "allow editor vault add")},
	}
	before := exported(t, e)
	equal(t, value(e.ACL.Apply(ctx, p, aclsql.ApplyOptions{DryRun: true}))(t), want)
	equal(t, exported(t, e), before)

	var progress [2]int
	opts := aclsql.ApplyOptions{Progress: func(done, total int) { progress = [2]int{done, total} }}
	equal(t, value(e.ACL.Apply(ctx, p, opts))(t), want)
	equal(t, progress, [2]int{7, 7})
	expect(t, e, "editor vault +add -edit -view")

	snap := value(e.ACL.Snapshot(ctx))(t)
	equal(t, value(e.ACL.Apply(ctx, p, aclsql.ApplyOptions{}))(t).Empty(), true)
	equal(t, value(snap.Stale(ctx))(t), false)

	// Under Prune a stored name that the policy lacks no longer counts.
	err := errOf(e.ACL.Apply(ctx, p, aclsql.ApplyOptions{Prune: true}))
	fails(t, err, aclsql.ErrUnknownRole, `"editor": it is stored, but pruning`)
	fails(t, err, aclsql.ErrUnknownResource, `"vault"`)
}

func TestARuleQuotesNamesThatCouldMislead(t *testing.T) {
	r := aclsql.Rule{Effect: aclsql.EffectDeny, Role: "a b", Resource: "\u202enews", Privilege: "é", Assertion: "owner"}
	equal(t, r.String(), `deny "a b" "\u202enews" é if owner`)
}
