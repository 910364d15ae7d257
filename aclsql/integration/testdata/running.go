// This program is built against a release. For each line "ROLE RESOURCE
// PRIVILEGE" it prints what each way of asking says.
package main

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	_ "modernc.org/sqlite"
)

func main() {
	ctx := context.Background()
	db, err := sql.Open("sqlite", "file:"+os.Args[1]+"?_pragma=busy_timeout(20000)&_pragma=journal_mode(WAL)")
	if err != nil {
		log.Fatal(err)
	}
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		log.Fatal(err)
	}
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		w := strings.Fields(in.Text())
		var words []string
		say := func(allowed bool, err error) {
			switch {
			case allowed:
				words = append(words, "allowed")
			case errors.Is(err, aclsql.ErrSchema):
				words = append(words, "stopped")
			default:
				words = append(words, fmt.Sprint("denied: ", err))
			}
		}
		say(acl.IsAllowed(ctx, w[0], w[1], w[2]))
		many, err := acl.CheckMany(ctx, aclsql.Request{Role: aclsql.RoleName(w[0]), Resource: aclsql.ResourceName(w[1]), Privilege: w[2]})
		say(many[0].Allowed, err)
		names, err := acl.AllowedResources(ctx, w[0], w[2], aclsql.Page{Limit: 1, After: w[1][:len(w[1])-1]})
		say(slices.Contains(names, w[1]), err)
		_, _, err = acl.Filter(ctx, w[0], w[2], "name")
		say(err == nil, err)
		_, err = acl.Snapshot(ctx)
		say(err == nil, err)
		err = acl.Allow(ctx, w[0], w[1], w[2])
		say(err == nil, err)
		fmt.Println(strings.Join(words, " "))
	}
}
