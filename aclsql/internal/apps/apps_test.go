package apps_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

var must = acltest.Must

// app is a folder with bindings.yaml and policy.yaml, and a database with its tables.
type app struct {
	acltest.Env
	t   testing.TB
	dir string
}

func (a app) read(name string) string {
	text, err := os.ReadFile(filepath.Join(a.dir, name))
	must(a.t, err)
	return string(text)
}

func (a app) bind(inPlace bool) bind.Result {
	text := a.read("bindings.yaml")
	if !inPlace {
		text = strings.ReplaceAll(text, "    in_place: true\n", "")
	}
	r, err := bind.Apply(a.t.Context(), a.DB, bind.File{Name: "bindings.yaml", Text: []byte(text)}, bind.Options{})
	must(a.t, err)
	return r
}

func (a app) start(inPlace bool) app {
	a.bind(inPlace)
	f, err := policyfile.Read(a.t.Context(), policyfile.Source{Name: "policy.yaml", Reader: bytes.NewBufferString(a.read("policy.yaml"))})
	must(a.t, err)
	_, err = f.Apply(a.t.Context(), a.ACL, policyfile.ApplyOptions{Prune: true})
	must(a.t, err)
	if _, timed := a.t.(*testing.B); !timed {
		if found, err := (policyfile.Linter{Only: []policyfile.FindingKind{policyfile.FindingLosingDeny}}).Stored(a.t.Context(), a.ACL); len(found) > 0 || err != nil {
			a.t.Fatal(found, err)
		}
	}
	return a
}

// fixtures returns an application that is not ours to publish, with its answers.
func fixtures(t *testing.T, name string) (a app, cases []acltest.Case) {
	a = app{acltest.New(t), t, acltest.Shared(t, "apps/"+name)}
	acltest.Exec(t, a.DB, a.read("fixtures.sql"))
	for line := range strings.Lines(a.read("answers.txt")) {
		if w := strings.Fields(line); len(w) > 0 && w[0] == "expect" {
			for _, p := range w[3:] {
				cases = append(cases, acltest.Case{Question: acltest.Question{Role: w[1], Resource: w[2], Privilege: p[1:]}, Allowed: p[0] == '+'})
			}
		}
	}
	return a, cases
}

// verify asks the questions in some ways. One with an unknown name must be denied, and only checks can put it.
func (a app) verify(cases []acltest.Case, ways ...acltest.EntryPoint) {
	a.t.Helper()
	ctx := context.WithoutCancel(a.t.Context())
	known := slices.DeleteFunc(slices.Clone(cases), func(c acltest.Case) bool {
		ok, err := a.ACL.IsAllowed(ctx, c.Role, c.Resource, c.Privilege)
		if ok != c.Allowed || err != nil && !errors.Is(err, aclsql.ErrUnknownRole) && !errors.Is(err, aclsql.ErrUnknownResource) {
			a.t.Fatalf("%v = %v, %v", c, ok, err)
		}
		return err != nil
	})
	must(a.t, acltest.Verify(ctx, a.Env, known, ways...))
}

// shuffle deletes random rows of the bound tables, or gives a column another row's value. The others get each write that it accepts.
func (a app) shuffle(d dice, writes int, others ...app) {
	var columns []string
	for _, m := range regexp.MustCompile(`(?m)- table: (\w+)`).FindAllStringSubmatch(a.read("bindings.yaml"), -1) {
		columns = append(columns, acltest.Strings(a.t, a.DB, "SELECT ?1 || ' ' || name FROM pragma_table_info(?1) WHERE name <> 'id' AND instr(?2, name)", m[1], a.read("bindings.yaml"))...)
	}
	for range writes {
		table, column, _ := strings.Cut(pick(d, columns...), " ")
		row := func(of string) string {
			return fmt.Sprintf("(SELECT %s FROM %s ORDER BY rowid LIMIT 1 OFFSET %d %% max(1, (SELECT count(*) FROM %[2]s)))", of, table, d.IntN(1<<20))
		}
		write := fmt.Sprintf("UPDATE %s SET [%s] = %s WHERE rowid = %s", table, column, row("["+column+"]"), row("rowid"))
		if d.oneIn(25) {
			write = fmt.Sprintf("DELETE FROM %s WHERE rowid = %s", table, row("rowid"))
		}
		if _, err := a.DB.ExecContext(a.t.Context(), write); err == nil {
			for _, other := range others {
				acltest.Exec(a.t, other.DB, write)
			}
		} else if !strings.Contains(err.Error(), "constraint failed") {
			a.t.Fatalf("%s: %v", write, err)
		}
	}
}

func ways(names ...string) []acltest.EntryPoint {
	return slices.DeleteFunc(slices.Clone(acltest.Everywhere), func(e acltest.EntryPoint) bool { return !slices.Contains(names, e.Name) })
}

// inGo has listings with larger pages than those of the corpus.
var inGo = append(ways("CheckMany", "AllowedPrivileges"),
	listing("AllowedResources", func(q *acltest.Question) *string { return &q.Resource }, func(ctx context.Context, acl *aclsql.ACL, q acltest.Question, p aclsql.Page) ([]string, error) {
		return acl.AllowedResources(ctx, q.Role, q.Privilege, p)
	}),
	listing("AllowedRoles", func(q *acltest.Question) *string { return &q.Role }, func(ctx context.Context, acl *aclsql.ACL, q acltest.Question, p aclsql.Page) ([]string, error) {
		return acl.AllowedRoles(ctx, q.Resource, q.Privilege, p)
	}))

func listing(name string, listed func(*acltest.Question) *string, list func(context.Context, *aclsql.ACL, acltest.Question, aclsql.Page) ([]string, error)) acltest.EntryPoint {
	return acltest.Grouped(name, false, func(q acltest.Question) (acltest.Question, bool) {
		*listed(&q) = ""
		return q, true
	}, func(ctx context.Context, e acltest.Env, k acltest.Question) (func(acltest.Question) acltest.Verdict, error) {
		names, err := acltest.Pages(400, func(p aclsql.Page) ([]string, error) { return list(ctx, e.ACL, k, p) })
		return func(q acltest.Question) acltest.Verdict { return acltest.Of(slices.Contains(names, *listed(&q))) }, err
	})
}

// view asks for one role and privilege at a time, since all of acl_access is many times the questions.
func view(name, allowed string) acltest.EntryPoint {
	return acltest.EntryPoint{Name: name, Begin: func(ctx context.Context, e acltest.Env, _ []acltest.Case) (acltest.Ask, error) {
		stmt, err := e.DB.PrepareContext(ctx, fmt.Sprintf("SELECT ' ' || coalesce(group_concat(resource, ' '), '') || ' ' FROM %s WHERE role = ? AND privilege = ? AND %s", name, allowed)) //nolint:sqlclosecheck // closes with e.DB
		lists := map[[2]string]string{}
		return func(q acltest.Question) (_ acltest.Verdict, err error) {
			key := [2]string{q.Role, q.Privilege}
			list, asked := lists[key]
			if !asked {
				err = stmt.QueryRowContext(ctx, q.Role, q.Privilege).Scan(&list)
				lists[key] = list
			}
			return acltest.Of(strings.Contains(list, " "+q.Resource+" ")), err
		}, err
	}}
}

var views = []acltest.EntryPoint{view("acl_access", "decision = 'allow'"), view("acl_allowed", "1")}

func TestGiteaGivesItsAnswers(t *testing.T) {
	t.Parallel()
	a, cases := fixtures(t, "gitea")
	if len(cases) != 18_300 {
		t.Fatalf("there are %d answers", len(cases))
	}
	a.start(true).verify(cases[:acltest.Size(1220, len(cases))], slices.Concat(inGo, views)...)
}

func TestVikunjaGivesItsAnswers(t *testing.T) {
	t.Parallel()
	a, cases := fixtures(t, "vikunja")
	cases = cases[:acltest.Size(600, len(cases))]
	a.start(true).verify(cases, inGo...)
	a.bind(false)
	a.verify(cases, slices.Concat(inGo, views[1:])...)

	// After writes it has no answers of its own, so the copy gives them.
	inPlace, _ := fixtures(t, "vikunja")
	a.shuffle(dice{rand.New(rand.NewPCG(1, 1))}, 60, inPlace.start(true))
	changed := 0
	for i, c := range cases {
		if cases[i].Allowed, _ = a.ACL.IsAllowed(t.Context(), c.Role, c.Resource, c.Privilege); cases[i] != c {
			changed++
		}
	}
	if inPlace.verify(cases, inGo[0], inGo[2]); changed == 0 {
		t.Error("the writes changed no answer")
	}
}
