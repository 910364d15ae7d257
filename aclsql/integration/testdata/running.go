// This program is built against a release. For each line "ROLE RESOURCE
// PRIVILEGE" it prints what each way of asking says. For the line "kept" it
// does so for the conditions and the snapshot that it made earlier.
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

// keyed is what releases since schema version 4 have.
type keyed interface {
	FilterKey(ctx context.Context, role, privilege, prefix, keyExpr string) (string, []any, error)
}

// keep prepares a query with the condition, and returns a way to run it.
func keep(db *sql.DB, resource, cond string, args []any, err error) func() (bool, error) {
	if err != nil {
		log.Fatal(err)
	}
	stmt, err := db.Prepare("SELECT count(*) FROM acl_resources docs WHERE docs.name = ? AND " + cond)
	if err != nil {
		log.Fatal(err)
	}
	return func() (found bool, err error) {
		err = stmt.QueryRow(append([]any{resource}, args...)...).Scan(&found)
		return found, err
	}
}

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
	var (
		kept     []func() (bool, error)
		snapshot *aclsql.Snapshot
	)
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		w := strings.Fields(in.Text())
		var words []string
		say := func(allowed bool, err error) {
			switch {
			case allowed:
				words = append(words, "allowed")
			case errors.Is(err, aclsql.ErrSchema), err != nil && strings.Contains(err.Error(), "no such table"):
				words = append(words, "stopped")
			default:
				words = append(words, fmt.Sprint("denied: ", err))
			}
		}
		if w[0] == "kept" {
			for _, run := range kept {
				say(run())
			}
			stale, err := snapshot.Stale(ctx)
			say(!stale || err == nil, err)
			fmt.Println(strings.Join(words, " "))
			continue
		}
		if kept == nil {
			cond, args, err := acl.Filter(ctx, w[0], w[2], "docs.name")
			kept = append(kept, keep(db, w[1], cond, args, err))
			if acl, ok := any(acl).(keyed); ok {
				cond, args, err := acl.FilterKey(ctx, w[0], w[2], w[1][:1], "substr(docs.name, 2)")
				kept = append(kept, keep(db, w[1], cond, args, err))
			}
			if snapshot, err = acl.Snapshot(ctx); err != nil {
				log.Fatal(err)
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
