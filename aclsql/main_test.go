package aclsql_test

import (
	"errors"
	"flag"
	"os"
	"reflect"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestMain(m *testing.M) {
	if job := os.Getenv(childJob); job != "" {
		os.Exit(runChild(job, os.Getenv(childDB)))
	}
	// Defaults, which the command line overrides.
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", acltest.Size("3", "25"))); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var must = acltest.Must

const all = aclsql.All

// newsroom is the policy that most tests start from.
const newsroom = `
role guest
role staff guest
role editor staff
resource news
resource latest news
resource vault news
allow guest * view
allow staff news edit
deny staff vault view
`

func newEnv(t *testing.T, script string, opts ...aclsql.Option) acltest.Env {
	t.Helper()
	e := acltest.New(t, opts...)
	acltest.Script(t, e, script)
	return e
}

// expect checks "ROLE RESOURCE +PRIVILEGE -PRIVILEGE" lines through IsAllowed.
func expect(t *testing.T, e acltest.Env, lines ...string) {
	t.Helper()
	acltest.Script(t, e, "expect "+strings.Join(lines, "\nexpect "))
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

// value is for a call that must succeed: value(acl.Roles(ctx, page))(t).
func value[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		must(t, err)
		return v
	}
}

// fails checks that err matches target, if there is one, and has the words.
func fails(t *testing.T, err, target error, words ...string) {
	t.Helper()
	if err == nil || target != nil && !errors.Is(err, target) {
		t.Fatalf("got error %v, want %v %q", err, target, words)
	}
	for _, w := range words {
		if !strings.Contains(err.Error(), w) {
			t.Errorf("error %q lacks %q", err, w)
		}
	}
}

// refused checks that a check fails closed.
func refused(t *testing.T, acl *aclsql.ACL, role, resource, privilege string, target error, words ...string) {
	t.Helper()
	ok, err := acl.IsAllowed(t.Context(), role, resource, privilege)
	if ok {
		t.Errorf("%q on %q for %q is allowed", role, resource, privilege)
	}
	fails(t, err, target, words...)
}

func rule(text string) aclsql.Rule {
	w := append(strings.Fields(text), "", "")
	return aclsql.Rule{Effect: aclsql.Effect(w[0]), Role: w[1], Resource: w[2], Privilege: w[3], Assertion: w[5]}
}

func rules(texts ...string) []aclsql.Rule {
	list := []aclsql.Rule{}
	for _, text := range texts {
		list = append(list, rule(text))
	}
	return list
}

func request(role, resource, privilege string) aclsql.Request {
	return acltest.Question{Role: role, Resource: resource, Privilege: privilege}.Request()
}

func exported(t *testing.T, e acltest.Env) aclsql.Policy {
	t.Helper()
	return value(e.ACL.Export(t.Context()))(t)
}
