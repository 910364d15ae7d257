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

	err := acl.Allow(ctx, aclsql.All, aclsql.All, "sign-in")

	may := func(user, resource, privilege string) (bool, error) {
		if in, err := acl.IsAllowed(ctx, user, aclsql.All, "sign-in"); !in {
			return false, err
		}
		return acl.IsAllowed(ctx, user, resource, privilege)
	}
	check(err)
	fmt.Println(may("user/1", "doc/7", "edit"))

	err = acl.Deny(ctx, "user/1", aclsql.All, "sign-in")
	check(err)
	fmt.Println(may("user/1", "doc/7", "edit"))

	check(acl.RemoveRule(ctx, "user/1", aclsql.All, "sign-in"))
	fmt.Println(may("user/1", "doc/7", "edit"))
	// Output:
	// true <nil>
	// false <nil>
	// true <nil>
}
