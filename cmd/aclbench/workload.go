package main

import (
	"compress/gzip"
	"context"
	"database/sql"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
)

// Every workload has one privilege and no conflict in which a first match and
// "any deny wins" would differ, so the peers can give the same answers.
const privilege = "read"

const requestCount = 1000

type request struct {
	role, resource string
	allowed        bool
}

type workload struct {
	name     string
	nested   bool // it has resource parents, roles with ancestors, and denies
	policy   aclsql.Policy
	requests []request // half of them allowed

	path string
	db   *sql.DB
	acl  *aclsql.ACL
}

func (w *workload) role(name string, parents ...string) {
	w.policy.Roles = append(w.policy.Roles, aclsql.RoleEntry{Name: name, Parents: parents})
}

func (w *workload) resource(name, parent string) {
	w.policy.Resources = append(w.policy.Resources, aclsql.ResourceEntry{Name: name, Parent: parent})
}

func (w *workload) rule(effect aclsql.Effect, role, resource string) {
	w.policy.Rules = append(w.policy.Rules, aclsql.Rule{Effect: effect, Role: role, Resource: resource, Privilege: privilege})
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// flat has n groups with one rule each, 10n users and n/10 resources.
func flat(n int) *workload {
	w := &workload{name: fmt.Sprint("flat ", commas(n))}
	for i := range n {
		if i%10 == 0 {
			w.resource(fmt.Sprint("data", i/10), aclsql.All)
		}
		w.role(fmt.Sprint("group", i))
		w.rule(aclsql.EffectAllow, fmt.Sprint("group", i), fmt.Sprint("data", i/10))
	}
	for i := range 10 * n {
		w.role(fmt.Sprint("user", i), fmt.Sprint("group", i/10))
	}
	rng := seeded()
	for i := range requestCount {
		w.requests = append(w.requests, flatRequest(n, rng.IntN(10*n), i%2 == 0))
	}
	return w
}

func flatRequest(n, user int, allowed bool) request {
	resource := user / 100
	if !allowed {
		resource = (resource + 1) % (n / 10)
	}
	return request{fmt.Sprint("user", user), fmt.Sprint("data", resource), allowed}
}

// deep has 100 units. In each, a user has 10 ancestors and a document is 6
// levels down. The top group may read the root; each folder on the way has a
// rule for another unit; and a group in the middle is denied every other document.
func deep() *workload {
	const units, each = 100, 10
	w := &workload{name: "deep", nested: true}
	name := func(kind string, unit, i int) string { return fmt.Sprint(kind, unit%units, "-", i) }
	for u := range units {
		w.role(name("group", u, 0))
		w.resource(name("folder", u, 0), aclsql.All)
		w.rule(aclsql.EffectAllow, name("group", u, 0), name("folder", u, 0))
		for i := 1; i < 10; i++ {
			w.role(name("group", u, i), name("group", u, i-1))
		}
		for i := 1; i < 6; i++ {
			w.resource(name("folder", u, i), name("folder", u, i-1))
			w.rule(aclsql.EffectAllow, name("group", u+i, i), name("folder", u, i))
		}
		for i := range each {
			w.role(name("user", u, i), name("group", u, 9))
			if w.resource(name("doc", u, i), name("folder", u, 5)); i%2 == 1 {
				w.rule(aclsql.EffectDeny, name("group", u, 5), name("doc", u, i))
			}
		}
	}
	rng := seeded()
	for i := range requestCount {
		u := rng.IntN(units)
		w.requests = append(w.requests, request{name("user", u, rng.IntN(each)), name("doc", u, 2*rng.IntN(each/2)+i%2), i%2 == 0})
	}
	return w
}

// mined is americas_small: each user under its mined roles, and each permission a resource.
func mined(dir string) (*workload, error) {
	roles, err := gunzip(filepath.Join(dir, "americas_small.roles.txt.gz"))
	if err != nil {
		return nil, err
	}
	listed, err := gunzip(filepath.Join(dir, "americas_small.pairs.txt.gz"))
	if err != nil {
		return nil, err
	}
	w, role := &workload{name: "real"}, ""
	parents, resources := map[string][]string{}, map[string]bool{}
	for line := range strings.Lines(roles) {
		key, ids, _ := strings.Cut(line, ":")
		for id := range strings.FieldsSeq(strings.ReplaceAll(ids, ",", " ")) {
			switch key {
			case "role":
				role = "group" + id
				w.role(role)
			case "permissions":
				resources[id] = true
				w.rule(aclsql.EffectAllow, role, "data"+id)
			case "users":
				parents[id] = append(parents[id], role)
			}
		}
	}
	users, permissions := slices.Sorted(maps.Keys(parents)), slices.Sorted(maps.Keys(resources))
	for _, id := range users {
		w.role("user"+id, parents[id]...)
	}
	for _, id := range permissions {
		w.resource("data"+id, aclsql.All)
	}

	pairs, allowed := slices.Collect(slices.Chunk(strings.Fields(listed), 2)), map[[2]string]bool{}
	for _, pair := range pairs {
		allowed[[2]string(pair)] = true
	}
	for rng := seeded(); len(w.requests) < requestCount; {
		pair, want := [2]string(pairs[rng.IntN(len(pairs))]), len(w.requests)%2 == 0
		if !want {
			pair = [2]string{users[rng.IntN(len(users))], permissions[rng.IntN(len(permissions))]}
		}
		if allowed[pair] == want {
			w.requests = append(w.requests, request{"user" + pair[0], "data" + pair[1], want})
		}
	}
	return w, nil
}

func gunzip(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	r, err := gzip.NewReader(f)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

// open uses the DSN that the docs recommend.
func open(ctx context.Context, path string) (*sql.DB, *aclsql.ACL, error) {
	db, err := sql.Open("sqlite", "file:"+path+"?_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_txlock=immediate")
	if err != nil {
		return nil, nil, err
	}
	if err := aclsql.Migrate(ctx, db); err != nil {
		return nil, nil, err
	}
	acl, err := aclsql.New(ctx, db)
	return db, acl, err
}

func (w *workload) store(ctx context.Context, dir string) (err error) {
	w.path = filepath.Join(dir, strings.NewReplacer(" ", "", ",", "").Replace(w.name)+".db")
	if w.db, w.acl, err = open(ctx, w.path); err != nil {
		return err
	}
	if _, err := w.acl.Apply(ctx, w.policy, aclsql.ApplyOptions{}); err != nil {
		return err
	}
	_, err = w.db.ExecContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
	return err
}

func (w *workload) close() { _ = w.db.Close() }
