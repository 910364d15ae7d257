package aclsql_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

const tenants = `
bundle viewer view comment
bundle editor viewer edit
role ann
resource org/a
resource org/b
resource doc/1 org/a
allow ann org/a editor
allow ann org/b viewer
expect ann doc/1 +view +edit +viewer +editor -share -*
expect ann org/b +view -edit -editor
`

func TestBundlesCanBeListedAndRemovedAndTheirRulesStay(t *testing.T) {
	e, ctx := newEnv(t, tenants), t.Context()
	viewer := aclsql.BundleEntry{Name: "viewer", Privileges: []string{"comment", "view"}}
	equal(t, value(e.ACL.Bundles(ctx, aclsql.Page{Limit: 1}))(t), []aclsql.BundleEntry{{Name: "editor", Privileges: []string{"edit", "viewer"}}})
	equal(t, value(e.ACL.Bundles(ctx, aclsql.Page{After: "editor"}))(t), []aclsql.BundleEntry{viewer})
	equal(t, value(e.ACL.BundleMembers(ctx, "viewer"))(t), viewer.Privileges)
	equal(t, value(e.ACL.Privileges(ctx, aclsql.Page{}))(t), []string{"comment", "edit", "editor", "view", "viewer"})
	equal(t, value(e.ACL.AllowedPrivileges(ctx, "ann", "org/b"))(t).Names, []string{"comment", "view", "viewer"})

	must(t, e.ACL.RemoveBundle(ctx, "viewer"))
	acltest.Script(t, e, "expect ann doc/1 -view +viewer +edit\nexpect ann org/b -view +viewer", acltest.Everywhere...)
	equal(t, acltest.Strings(t, e.DB, "SELECT DISTINCT privilege FROM acl_access ORDER BY 1"), []string{"*", "edit", "editor", "viewer"})
	fails(t, e.ACL.RemoveBundle(ctx, "viewer"), aclsql.ErrUnknownBundle, `unknown bundle "viewer"`)
	fails(t, errOf(e.ACL.BundleMembers(ctx, "edit")), aclsql.ErrUnknownBundle)
}

func TestABadBundleIsRefused(t *testing.T) {
	e, ctx := newEnv(t, tenants), t.Context()
	before := exported(t, e)
	fails(t, e.ACL.SetBundle(ctx, "view", "editor"), aclsql.ErrCycle, `cycle of bundles: "view" -> "editor" -> "viewer" -> "view"`)
	fails(t, e.ACL.SetBundle(ctx, "a", "a"), aclsql.ErrCycle)
	for _, names := range [][2]string{{all, "view"}, {"admin", all}, {"", "view"}, {"admin", ""}} {
		fails(t, e.ACL.SetBundle(ctx, names[0], names[1]), aclsql.ErrInvalidName)
	}
	equal(t, exported(t, e), before)

	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, tenants)
		for statement, words := range map[string]string{
			"INSERT OR IGNORE INTO acl_bundles VALUES ('view', 'editor')":             "cycle",
			"REPLACE INTO acl_bundles VALUES ('a', 'a')":                              "cycle",
			"UPDATE acl_bundles SET privilege = 'editor' WHERE privilege = 'comment'": "cycle",
			"INSERT INTO acl_bundles VALUES ('admin', '*')":                           "* means all",
			"UPDATE acl_bundles SET bundle = '*'":                                     "* means all",
			"INSERT OR IGNORE INTO acl_bundles VALUES ('admin', NULL)":                "cannot be empty",
			"INSERT INTO acl_bundles VALUES ('a' || char(10), 'view')":                "control character",
		} {
			fails(t, errOf(run(t, e, statement)), nil, words)
		}
		equal(t, exported(t, e), before)
	})
}

func TestExplainSaysThroughWhichBundles(t *testing.T) {
	e, ctx := newEnv(t, tenants), t.Context()
	for privilege, want := range map[string][]string{"view": {"view", "viewer", "editor"}, "edit": {"edit", "editor"}, "editor": nil} {
		equal(t, value(e.ACL.Explain(ctx, request("ann", "doc/1", privilege)))(t).PrivilegePath, want)
		equal(t, value(value(e.ACL.Snapshot(ctx))(t).Explain(ctx, request("ann", "doc/1", privilege)))(t).PrivilegePath, want)
	}
}

// The closures were cached while there was no bundle, and rules were looked up by key.
func TestTheFirstBundleIsSeenWhenThereAreManyPrivileges(t *testing.T) {
	e := newEnv(t, "role ann\nallow ann * *\ndeny ann * risky")
	for i := range 40 {
		must(t, e.ACL.Allow(t.Context(), all, all, fmt.Sprint(i)))
	}
	expect(t, e, "ann * +drop +drop")
	acltest.Script(t, e, "bundle risky drop\nexpect ann * -drop -drop")
}

// Both policies deny. The rules of one with the bundles of the other would allow.
func TestACheckNeverMixesRulesWithOtherBundles(t *testing.T) {
	t.Parallel()
	e, ctx := acltest.New(t), t.Context()
	flip := func(i int) error {
		in, out := fmt.Sprint(i%2), fmt.Sprint(1-i%2)
		return errOf(e.ACL.Apply(ctx, aclsql.Policy{
			Bundles: []aclsql.BundleEntry{{Name: in, Privileges: []string{"view"}}, {Name: out, Privileges: []string{"other"}}},
			Rules:   rules("allow * * " + out),
		}, aclsql.ApplyOptions{Prune: true}))
	}
	var (
		wg   sync.WaitGroup
		done = make(chan error, 1)
	)
	wg.Go(func() {
		var err error
		for i := 0; i < acltest.Size(200, 2000) && err == nil; i++ {
			err = flip(i)
		}
		done <- err
	})
	for len(done) == 0 && !t.Failed() {
		if allowed, err := e.ACL.IsAllowed(ctx, all, all, "view"); allowed || err != nil {
			t.Errorf("allowed is %v: %v", allowed, err)
		}
	}
	wg.Wait()
	must(t, <-done)
}

func TestDeclaredPrivilegesMakeATypoAnError(t *testing.T) {
	e, ctx := newEnv(t, tenants+"role admin\nallow admin * *\ndeny admin org/b edit", aclsql.WithPrivileges("view", "comment"), aclsql.WithPrivileges("edit", "share")), t.Context()
	a, snap, before := e.ACL, value(e.ACL.Snapshot(ctx))(t), exported(t, e)
	acltest.Script(t, e, "expect admin org/b -edit +view +share -*\nexpect ann doc/1 +editor +viewer", acltest.Everywhere...)
	equal(t, value(a.AllowedPrivileges(ctx, "admin", "org/b"))(t), aclsql.PrivilegeSet{Names: []string{"comment", "share", "view"}})

	typo := request("admin", "org/b", "edti")
	_, _, filter := a.Filter(ctx, "admin", "edti", "name")
	for _, err := range []error{
		errOf(a.IsAllowed(ctx, "admin", "org/b", "edti")), errOf(a.CheckMany(ctx, typo)), errOf(a.Explain(ctx, typo)), filter,
		errOf(snap.IsAllowed(ctx, "admin", "org/b", "edti")), errOf(snap.Check(ctx, typo)), errOf(snap.Explain(ctx, typo)),
		errOf(a.AllowedResources(ctx, "admin", "edti", aclsql.Page{})), errOf(a.AllowedRoles(ctx, "org/b", "edti", aclsql.Page{})),
		a.Deny(ctx, "admin", "org/a", "view", "edti"), a.RemoveAllow(ctx, "ann", "org/a", "editor", "edti"), a.SetBundle(ctx, "editor", "edti"),
	} {
		fails(t, err, aclsql.ErrUnknownPrivilege, `unknown privilege "edti"`)
	}
	fails(t, errOf(a.Apply(ctx, aclsql.Policy{Rules: rules("deny * * editor")}, aclsql.ApplyOptions{Prune: true})), aclsql.ErrUnknownPrivilege)
	equal(t, exported(t, e), before)
	value(a.Apply(ctx, aclsql.Policy{Rules: rules("allow ann * owner"), Bundles: []aclsql.BundleEntry{{Name: "owner", Privileges: []string{"editor", "share"}}}}, aclsql.ApplyOptions{}))(t)
	expect(t, e, "ann org/b +share")
	fails(t, errOf(aclsql.New(ctx, e.DB, aclsql.WithPrivileges())), nil, "no privilege")
}
