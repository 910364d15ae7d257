package aclsql_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

type user struct {
	id     string
	groups []string
}

func (u user) RoleID() string      { return u.id }
func (u user) HeldRoles() []string { return u.groups }

type doc struct{ name, owner string }

func (d doc) ResourceID() string { return d.name }
func (d doc) OwnerID() string    { return d.owner }

func constant(result bool, err error) aclsql.Assertion {
	return func(context.Context, aclsql.Request) (bool, error) { return result, err }
}

func TestEveryErrorAnswersFalse(t *testing.T) {
	boom := errors.New("boom")
	e := newEnv(t, newsroom+"allow * * *\nallow * * a if missing\nallow * * b if broken\ndeny * * c if panics",
		aclsql.WithAssertion("broken", constant(true, boom)),
		aclsql.WithAssertion("panics", func(context.Context, aclsql.Request) (bool, error) { panic("oh no") }))
	snap := value(e.ACL.Snapshot(t.Context()))(t)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()

	type entry func(context.Context, acltest.Question) (bool, error)
	for name, ask := range map[string]entry{
		"IsAllowed": func(ctx context.Context, q acltest.Question) (bool, error) {
			return e.ACL.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
		},
		"Explain": func(ctx context.Context, q acltest.Question) (bool, error) {
			x, err := e.ACL.Explain(ctx, q.Request())
			return x.Allowed, err
		},
		"CheckMany": func(ctx context.Context, q acltest.Question) (bool, error) {
			d, err := e.ACL.CheckMany(ctx, request("staff", "news", "view"), q.Request())
			return d[0].Allowed || d[1].Allowed, err
		},
		"Snapshot.IsAllowed": func(ctx context.Context, q acltest.Question) (bool, error) {
			return snap.IsAllowed(ctx, q.Role, q.Resource, q.Privilege)
		},
		"Snapshot.Check": func(ctx context.Context, q acltest.Question) (bool, error) {
			d, err := snap.Check(ctx, q.Request())
			return d.Allowed, err
		},
	} {
		t.Run(name, func(t *testing.T) {
			for q, target := range map[[3]string]error{
				{"ann", "news", "view"}:          aclsql.ErrUnknownRole,
				{"staff", "x", "view"}:           aclsql.ErrUnknownResource,
				{"", "news", "view"}:             aclsql.ErrInvalidName,
				{"staff", "", "view"}:            aclsql.ErrInvalidName,
				{"staff", "news", ""}:            aclsql.ErrInvalidName,
				{"staff", "news", "\x00"}:        aclsql.ErrInvalidName,
				{"staff\nguest", "news", "view"}: aclsql.ErrInvalidName,
				{"staff", "news", "a"}:           aclsql.ErrUnknownAssertion,
				{"staff", "news", "b"}:           boom,
				{"staff", "news", "c"}:           nil,
			} {
				ok, err := ask(t.Context(), acltest.Question{Role: q[0], Resource: q[1], Privilege: q[2]})
				equal(t, ok, false)
				fails(t, err, target)
			}
			ok, err := ask(cancelled, acltest.Question{Role: "staff", Resource: "news", Privilege: "view"})
			equal(t, ok, false)
			fails(t, err, context.Canceled)
		})
	}

	for _, req := range []aclsql.Request{
		{},
		{Role: aclsql.RoleName("staff"), Privilege: "view"},
		{Role: aclsql.RoleSet{}, Resource: aclsql.ResourceName("news"), Privilege: "view"},
		{Role: aclsql.RoleSet{"staff", all}, Resource: aclsql.ResourceName("news"), Privilege: "view"},
	} {
		d, err := e.ACL.Check(t.Context(), req)
		equal(t, d, aclsql.Decision{})
		fails(t, err, aclsql.ErrInvalidName)
	}

	var failure *aclsql.AssertionError
	equal(t, errors.As(errOf(e.ACL.IsAllowed(t.Context(), "staff", "news", "c")), &failure), true)
	equal(t, failure.Error(), `assertion "panics" of rule (deny * * c if panics): panic: oh no`)

	must(t, e.ACL.WithTx(nil).Close())
	expect(t, e, "staff news +view")
	refused(t, e.ACL.WithTx(nil), "staff", "news", "view", nil, "nil transaction")
	must(t, e.ACL.Close())
	refused(t, e.ACL, "staff", "news", "view", nil, "closed")
	must(t, e.DB.PingContext(t.Context()))
}

func TestAnAssertionThatGivesUpOnCancellationDoesNotPassOverADeny(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	e := newEnv(t, newsroom+"deny staff news view if banned",
		aclsql.WithAssertion("banned", func(context.Context, aclsql.Request) (bool, error) { cancel(); return false, nil }))
	ok, err := e.ACL.IsAllowed(ctx, "staff", "news", "view")
	equal(t, ok, false)
	fails(t, err, context.Canceled)
}

func TestBadOptionsAreRefused(t *testing.T) {
	e, yes := acltest.New(t), constant(true, nil)
	fails(t, errOf(aclsql.New(t.Context(), e.DB, aclsql.WithAssertion("", yes))), aclsql.ErrInvalidName)
	fails(t, errOf(aclsql.New(t.Context(), e.DB, aclsql.WithAssertion("a", nil))), nil, "nil")
	fails(t, errOf(aclsql.New(t.Context(), e.DB, aclsql.WithAssertion("a", yes), aclsql.WithAssertion("a", yes))), aclsql.ErrExists)
	fails(t, errOf(aclsql.New(t.Context(), e.DB, aclsql.WithCacheSize(-1))), nil, "negative")
	fails(t, errOf(aclsql.New(t.Context(), nil)), nil, "nil")
}

func TestAssertionsGetTheCallersValuesAndMayQueryAPoolOfOne(t *testing.T) {
	type key struct{}
	var (
		e    acltest.Env
		seen aclsql.Request
	)
	e = newEnv(t, newsroom+"allow staff news publish if query", aclsql.WithAssertion("query",
		func(ctx context.Context, req aclsql.Request) (bool, error) {
			seen = req
			var q acltest.Querier = e.DB
			if tx := aclsql.TxFrom(ctx); tx != nil {
				q = tx
			}
			names, err := acltest.Column(ctx, q, "SELECT name FROM acl_roles")
			return len(names) == 3 && ctx.Value(key{}) == "mine", err
		}))
	e.DB.SetMaxOpenConns(1)
	// The deadline turns a deadlock into a failure.
	ctx, cancel := context.WithTimeout(context.WithValue(t.Context(), key{}, "mine"), time.Minute)
	defer cancel()

	try := func(a *aclsql.ACL) error {
		req := aclsql.Request{Role: user{"ann", []string{"editor"}}, Resource: doc{"latest", "bob"}, Privilege: "publish"}
		equal(t, value(a.Check(ctx, req))(t).Allowed, true)
		equal(t, seen, req)
		equal(t, value(a.CheckMany(ctx, req))(t)[0].Allowed, true)
		equal(t, value(a.Explain(ctx, req))(t).Allowed, true)
		equal(t, value(a.AllowedResources(ctx, "staff", "publish", aclsql.Page{Limit: 1}))(t), []string{"latest"})
		equal(t, seen, request("staff", "latest", "publish"))
		equal(t, value(a.AllowedRoles(ctx, "news", "publish", aclsql.Page{}))(t), []string{"editor", "staff"})
		equal(t, value(a.AllowedPrivileges(ctx, "staff", "news"))(t).Contains("publish"), true)
		return nil
	}
	must(t, try(e.ACL))
	must(t, e.ACL.Update(ctx, try))
}

func TestIsOwnerFailsWhenItCannotTell(t *testing.T) {
	e := newEnv(t, newsroom+"deny staff news edit if owner\nallow staff * edit", aclsql.WithAssertion("owner", aclsql.IsOwner))
	ask := func(role aclsql.Role, resource aclsql.Resource) (bool, error) {
		d, err := e.ACL.Check(t.Context(), aclsql.Request{Role: role, Resource: resource, Privilege: "edit"})
		return d.Allowed, err
	}
	ann := user{"ann", []string{"staff"}}
	equal(t, value(ask(ann, doc{"latest", "ann"}))(t), false)
	equal(t, value(ask(ann, doc{"latest", "bob"}))(t), true)
	equal(t, value(ask(ann, doc{"latest", ""}))(t), true)
	fails(t, errOf(ask(ann, aclsql.ResourceName("latest"))), nil, "implements Owned")
	fails(t, errOf(ask(aclsql.RoleSet{"staff"}, doc{"latest", ""})), nil, "RoleID")
}

func TestCombinatorsStopAtTheFirstDecisiveResult(t *testing.T) {
	yes, no, broken := constant(true, nil), constant(false, nil), constant(true, errors.New("boom"))
	var got []string
	for _, fn := range []aclsql.Assertion{
		aclsql.AllOf(yes, yes), aclsql.AllOf(yes, no, broken), aclsql.AllOf(yes, broken), aclsql.AllOf(),
		aclsql.AnyOf(no, no), aclsql.AnyOf(no, yes, broken), aclsql.AnyOf(broken, yes), aclsql.AnyOf(),
	} {
		ok, err := fn(t.Context(), aclsql.Request{})
		got = append(got, fmt.Sprint(ok, err != nil))
	}
	equal(t, got, []string{"true false", "false false", "false true", "false true", "false false", "true false", "false true", "false true"})
}

func TestAssumeRunsNoRegisteredAssertion(t *testing.T) {
	e := newEnv(t, newsroom+"allow staff news publish if yes")
	refused(t, e.ACL.Assume(nil), "staff", "news", "publish", aclsql.ErrUnknownAssertion, `"yes"`)
	never := func(r aclsql.Rule) (bool, error) { return r.Assertion != "yes", nil }
	equal(t, value(e.ACL.Assume(never).IsAllowed(t.Context(), "staff", "news", "publish"))(t), false)
	snap := value(e.ACL.Snapshot(t.Context()))(t)
	equal(t, value(snap.Assume(never).IsAllowed(t.Context(), "staff", "news", "publish"))(t), false)
	equal(t, value(snap.IsAllowed(t.Context(), "staff", "news", "publish"))(t), true)
}

func TestExplainShowsThePathsAndTheOtherRules(t *testing.T) {
	e := newEnv(t, newsroom+`
		role other guest
		role ann guest other editor
		resource today latest
		deny ann today edit if no
		deny * news *
		deny guest * edit if missing`)
	winner := rule("allow staff news edit")
	want := aclsql.Explanation{
		Decision:     aclsql.Decision{Allowed: true, Rule: &winner},
		Roles:        []string{"ann", "editor", "staff", "guest", "other", all},
		Resources:    []string{"today", "latest", "news", all},
		RolePath:     []string{"ann", "editor", "staff"},
		ResourcePath: []string{"today", "latest", "news"},
		PassedOver:   rules("deny ann today edit if no"),
		Overridden:   rules("deny * news *", "deny guest * edit if missing"),
	}
	equal(t, value(e.ACL.Explain(t.Context(), request("ann", "today", "edit")))(t), want)
	equal(t, value(value(e.ACL.Snapshot(t.Context()))(t).Explain(t.Context(), request("ann", "today", "edit")))(t), want)

	// guest is a parent of ann, but the search comes to it through staff.
	equal(t, value(e.ACL.Explain(t.Context(), request("ann", all, "view")))(t).RolePath, []string{"ann", "editor", "staff", "guest"})
	equal(t, value(e.ACL.Explain(t.Context(), request("ann", "news", "x")))(t).RolePath, []string{"ann", all})
	none := value(e.ACL.Explain(t.Context(), request("ann", all, "x")))(t)
	equal(t, []any{none.Decision, none.RolePath}, []any{aclsql.Decision{}, []string{}})
}

func TestASnapshotKeepsItsAnswersAndKnowsWhenItIsStale(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	acltest.Exec(t, e.DB, "CREATE TABLE notes (text TEXT)")
	for _, change := range []string{
		"INSERT INTO acl_roles VALUES ('ann')",
		"INSERT INTO acl_role_parents VALUES ('ann', 'guest', 0)",
		"UPDATE acl_role_parents SET position = 3 WHERE role = 'ann'",
		"DELETE FROM acl_role_parents WHERE role = 'ann'",
		"UPDATE acl_roles SET name = 'bob' WHERE name = 'ann'",
		"DELETE FROM acl_roles WHERE name = 'bob'",
		"INSERT INTO acl_resources VALUES ('x', 'news')",
		"UPDATE acl_resources SET parent = NULL WHERE name = 'x'",
		"DELETE FROM acl_resources WHERE name = 'x'",
		"INSERT INTO acl_rules VALUES ('*', '*', 'x', 'deny', NULL)",
		"UPDATE acl_rules SET assertion = 'yes' WHERE privilege = 'x'",
		"DELETE FROM acl_rules",
	} {
		snap := value(e.ACL.Snapshot(ctx))(t)
		acltest.Exec(t, e.DB, "INSERT INTO notes VALUES ('not policy')")
		equal(t, value(snap.Stale(ctx))(t), false)
		acltest.Exec(t, e.DB, change)
		if !value(snap.Stale(ctx))(t) {
			t.Errorf("not stale after %s", change)
		}
		equal(t, value(snap.IsAllowed(ctx, "editor", "latest", "view"))(t), true)
	}
}

func TestASnapshotOfARolledBackTransactionIsStale(t *testing.T) {
	e, ctx := newEnv(t, newsroom), t.Context()
	tx := value(e.DB.BeginTx(ctx, nil))(t)
	must(t, e.ACL.WithTx(tx).AddRole(ctx, "ann"))
	snap := value(e.ACL.WithTx(tx).Snapshot(ctx))(t)
	equal(t, value(snap.Stale(ctx))(t), false)
	must(t, tx.Rollback())
	equal(t, value(snap.Stale(ctx))(t), true)
}

func TestASnapshotCheckDoesNotAllocate(t *testing.T) {
	snap := value(aclsql.NewSnapshot(exported(t, newEnv(t, newsroom+"role ann guest editor"))))(t)
	ctx, allowed := t.Context(), false
	equal(t, testing.AllocsPerRun(100, func() { allowed, _ = snap.IsAllowed(ctx, "ann", "latest", "view") }), 0)
	equal(t, allowed, true)
}

func TestNewSnapshotRefusesABrokenPolicy(t *testing.T) {
	fails(t, errOf(aclsql.NewSnapshot(aclsql.Policy{Rules: rules("deny ann * *")})), aclsql.ErrUnknownRole)
	fails(t, errOf(aclsql.NewSnapshot(aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "a"}, {Name: "a"}}})), aclsql.ErrExists)
	fails(t, errOf(aclsql.NewSnapshot(aclsql.Policy{Resources: []aclsql.ResourceEntry{{Name: "a", Parent: "a"}}})), aclsql.ErrCycle)
}
