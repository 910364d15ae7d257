package aclsql

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// Assertion decides whether a rule that names it holds for a request; if not,
// the rule is passed over. req has the caller's own values, or a [RoleName]
// and a [ResourceName] when the caller gave names. In the search for the Unless
// of a [Forbid], that is its privilege.
//
// No connection is held while it runs, so it may query the database; inside
// [ACL.WithTx] it should do that through [TxFrom]. An error or a panic ends the
// check with an [AssertionError].
type Assertion func(ctx context.Context, req Request) (bool, error)

// Owned is a [Resource] that knows its owner, for [IsOwner].
type Owned interface {
	Resource
	OwnerID() string // the owner's RoleID, or "" for none
}

// IsOwner is an [Assertion] that holds when the role owns the resource.
//
// It is an error if the resource is not [Owned], as in a check by name, or if
// the role has no RoleID. Answering false would pass over a deny meant for owners.
func IsOwner(_ context.Context, req Request) (bool, error) {
	owned, ok := req.Resource.(Owned)
	if !ok {
		return false, fmt.Errorf("cannot tell who owns a %T: pass Check a resource that implements Owned", req.Resource)
	}
	if req.Role == nil || req.Role.RoleID() == "" {
		return false, fmt.Errorf("cannot tell who a %T is: pass Check a role that has a RoleID", req.Role)
	}
	id := req.Role.RoleID()
	return id != All && id == owned.OwnerID(), nil
}

// AllOf holds when each of the assertions does. They run in order until one
// does not hold or fails. With none, it fails.
func AllOf(assertions ...Assertion) Assertion { return combine(assertions, false) }

// AnyOf holds when one of the assertions does. They run in order until one
// holds or fails. With none, it fails.
func AnyOf(assertions ...Assertion) Assertion { return combine(assertions, true) }

func combine(assertions []Assertion, decisive bool) Assertion {
	assertions = slices.Clone(assertions)
	return func(ctx context.Context, req Request) (bool, error) {
		if len(assertions) == 0 {
			return false, errors.New("there are no assertions to combine")
		}
		for _, fn := range assertions {
			ok, err := fn(ctx, req)
			if err != nil {
				return false, err
			}
			if ok == decisive {
				return ok, nil
			}
		}
		return !decisive, nil
	}
}

// Assume returns an ACL that runs no registered assertion, and asks holds
// instead about each rule that names one. It is for tools and tests that look
// at a policy without the application's values. With a nil holds, reaching
// such a rule is [ErrUnknownAssertion].
func (a *ACL) Assume(holds func(Rule) (bool, error)) *ACL {
	b := *a
	b.judge, b.derived = assuming(holds), true
	return &b
}

// judge settles the assertions that a search reaches, and has the log of real checks.
type judge struct {
	assertions map[string]Assertion
	assume     func(Rule) (bool, error)
	log        decisionLog
}

func assuming(holds func(Rule) (bool, error)) judge {
	if holds == nil {
		holds = func(Rule) (bool, error) { return false, ErrUnknownAssertion }
	}
	return judge{assume: holds}
}

func (j judge) holds(ctx context.Context, r *search.Rule, req Request) (ok bool, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
		if err == nil {
			// One that gave up with false on a cancelled context must not pass over a deny.
			err = ctx.Err()
		}
		if err != nil {
			ok, err = false, &AssertionError{Rule: publicRule(r), Err: err}
		}
	}()
	if j.assume != nil {
		return j.assume(publicRule(r))
	}
	fn := j.assertions[r.Assertion]
	if fn == nil {
		return false, ErrUnknownAssertion
	}
	req.Role, _ = unlimited(req.Role)
	return fn(ctx, req)
}

func (j judge) decide(ctx context.Context, q search.Question, req Request) (search.Outcome, error) {
	return q.Decide(func(r *search.Rule, unless string) (bool, error) {
		return j.holds(ctx, r, Request{req.Role, req.Resource, cmp.Or(unless, req.Privilege)})
	})
}
