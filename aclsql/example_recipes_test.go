package aclsql_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// One definition of "editor" serves every tenant.
func ExampleACL_SetBundle() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(acl.AddRole(ctx, "user/1"))

	err := errors.Join(
		acl.SetBundle(ctx, "viewer", "view", "comment"),
		acl.SetBundle(ctx, "editor", "viewer", "edit"),
	)
	check(err)
	err = errors.Join(
		acl.AddResource(ctx, "org/a", aclsql.All),
		acl.AddResource(ctx, "org/b", aclsql.All),
		acl.Allow(ctx, "user/1", "org/a", "editor"),
		acl.Allow(ctx, "user/1", "org/b", "viewer"),
	)
	check(err, acl.AddResource(ctx, "doc/7", "org/a"))

	fmt.Println(acl.AllowedResources(ctx, "user/1", "edit", aclsql.Page{}))
	fmt.Println(acl.AllowedResources(ctx, "user/1", "view", aclsql.Page{}))
	// Output:
	// [doc/7 org/a] <nil>
	// [doc/7 org/a org/b] <nil>
}

func ExampleACL_SetRulesUntil() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(acl.AddRole(ctx, "user/9"), acl.AddResource(ctx, "doc/7", aclsql.All), acl.SetBundle(ctx, "viewer", "view"))

	share := aclsql.Rule{Effect: aclsql.EffectAllow, Role: "user/9", Resource: "doc/7", Privilege: "viewer"}
	err := acl.SetRulesUntil(ctx, time.Now().AddDate(0, 0, 7), share)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/9", "doc/7", "view"))

	check(acl.SetRulesUntil(ctx, time.Now(), share))
	fmt.Println(acl.IsAllowed(ctx, "user/9", "doc/7", "view"))
	// Output:
	// true <nil>
	// false <nil>
}

// A suspended user loses even their own documents.
func Example_suspendingAUser() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "admin"),
		acl.AddRole(ctx, "user/1", "admin"),
		acl.AddResource(ctx, "doc/7", aclsql.All),
		acl.Allow(ctx, "admin", aclsql.All, aclsql.All),
		acl.Allow(ctx, "user/1", "doc/7", aclsql.All),
	)

	suspension := aclsql.Forbid{Role: "user/1", Resource: aclsql.All, Privilege: aclsql.All}
	err := acl.SetForbids(ctx, suspension)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "doc/7", "edit"))
	fmt.Println(acl.AllowedResources(ctx, "user/1", "edit", aclsql.Page{}))

	err = acl.RemoveForbids(ctx, suspension)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "doc/7", "edit"))
	// Output:
	// false <nil>
	// [] <nil>
	// true <nil>
}

// A share counts only while its holder is a member.
func ExampleACL_SetForbids() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "user/1"),
		acl.AddResource(ctx, "org/a", aclsql.All),
		acl.AddResource(ctx, "doc/7", "org/a"),
		acl.Allow(ctx, "user/1", "doc/7", "edit"),
	)

	err := errors.Join(
		acl.SetForbids(ctx, aclsql.Forbid{Role: aclsql.All, Resource: "org/a", Privilege: aclsql.All, Unless: "enter"}),
		acl.SetBundle(ctx, "member", "enter", "comment"),
		acl.Allow(ctx, "user/1", "org/a", "member"),
	)
	check(err)
	fmt.Println(acl.IsAllowed(ctx, "user/1", "doc/7", "edit"))

	check(acl.RemoveRule(ctx, "user/1", "org/a", "member"))
	why, err := acl.Explain(ctx, aclsql.Request{Role: aclsql.RoleName("user/1"), Resource: aclsql.ResourceName("doc/7"), Privilege: "edit"})
	check(err)
	fmt.Println(why.Allowed, why.StoppedBy, why.Missing)
	// Output:
	// true <nil>
	// false [forbid * org/a * unless enter] enter
}

// An API token may do what both its scopes and its owner allow.
func ExampleOnly() {
	ctx := context.Background()
	db, acl := inMemory(ctx)
	defer db.Close()
	check(
		acl.AddRole(ctx, "user/1"),
		acl.AddResource(ctx, "doc/7", aclsql.All),
		acl.Allow(ctx, "user/1", "doc/7", "view", "edit"),
	)

	token := aclsql.Only(aclsql.RoleName("user/1"), "view", "comment")
	d, err := acl.Check(ctx, aclsql.Request{Role: token, Resource: aclsql.ResourceName("doc/7"), Privilege: "edit"})
	fmt.Println(d.Allowed, err)

	set, err := acl.As(token).AllowedPrivileges(ctx, "doc/7")
	fmt.Println(set.Names, err)
	// Output:
	// false <nil>
	// [view] <nil>
}
