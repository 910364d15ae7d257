package policyfile

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// Test is an answer that a policy must give.
type Test struct {
	Position
	Role      string          `json:"role"`            // "" if there are Roles
	Roles     []string        `json:"roles,omitempty"` // two or more, which ask as an [aclsql.RoleSet]
	Resource  string          `json:"resource"`
	Privilege string          `json:"privilege"`
	Expect    aclsql.Effect   `json:"expect"`
	Assume    map[string]bool `json:"assume,omitempty"` // what assertions return; none is ever run
}

// Failure is a test that did not pass.
type Failure struct {
	Test        Test
	Explanation aclsql.Explanation // of the wrong answer, if there was an answer
	Err         error              // or else why not: an unknown name, or an assertion that the test does not assume
}

func (f Failure) String() string {
	t, got := f.Test, "it is denied by default"
	if r := f.Explanation.Rule; f.Err != nil {
		got = f.Err.Error()
	} else if stops := f.Explanation.StoppedBy; len(stops) > 0 {
		got = fmt.Sprintf("(%v) stops it", stops[0])
	} else if r != nil {
		got = fmt.Sprintf("the rule (%v) decides", r)
	}
	want := aclsql.Rule{Effect: t.Expect, Role: t.Role, Resource: t.Resource, Privilege: t.Privilege}.String()
	if len(t.Roles) > 0 {
		set := make([]string, len(t.Roles))
		for i, name := range t.Roles {
			set[i] = strconv.Quote(name)
		}
		// A rule prints its empty role as "".
		want = strings.Replace(want, `""`, "["+strings.Join(set, ", ")+"]", 1)
	}
	return fmt.Sprintf("%v: expected %v, but %s", t.Position, want, got)
}

// TestError is the tests of a file that failed.
type TestError struct{ Failures []Failure }

func (e *TestError) Error() string {
	lines := make([]string, len(e.Failures))
	for i, f := range e.Failures {
		lines[i] = f.String()
	}
	return strings.Join(lines, "\n")
}

// Test runs the file's tests against a database. If any fails, the error is a [*TestError].
func (f *File) Test(ctx context.Context, acl *aclsql.ACL) error {
	return runTests(ctx, f.tests, acl.Assume)
}

// TestSnapshot is [File.Test] against a snapshot, such as that of [File.Snapshot].
func (f *File) TestSnapshot(ctx context.Context, s *aclsql.Snapshot) error {
	return runTests(ctx, f.tests, s.Assume)
}

type explainer interface {
	Explain(context.Context, aclsql.Request) (aclsql.Explanation, error)
}

var errNotAssumed = errors.New("the test must say under assume what it returns")

func runTests[E explainer](ctx context.Context, tests []Test, assume func(func(aclsql.Rule) (bool, error)) E) error {
	var failures []Failure
	for _, t := range tests {
		x, err := assume(func(r aclsql.Rule) (bool, error) {
			result, ok := t.Assume[r.Assertion]
			if !ok {
				return false, errNotAssumed
			}
			return result, nil
		}).Explain(ctx, t.request())
		var name *aclsql.NameError
		switch {
		case err != nil && !errors.As(err, &name) && !errors.Is(err, errNotAssumed):
			return err
		case err != nil || x.Allowed != (t.Expect == aclsql.EffectAllow):
			failures = append(failures, Failure{t, x, err})
		}
	}
	if len(failures) > 0 {
		return &TestError{failures}
	}
	return nil
}

func (t Test) request() aclsql.Request {
	req := aclsql.Request{Role: aclsql.RoleName(t.Role), Resource: aclsql.ResourceName(t.Resource), Privilege: t.Privilege}
	if len(t.Roles) > 0 {
		req.Role = aclsql.RoleSet(t.Roles)
	}
	return req
}
