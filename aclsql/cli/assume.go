package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

// judge asks a policy without the application's assertions. An assertion that
// --assume does not fix is open, and an answer is conditional if an open one
// could change it.
type judge struct {
	acl     *aclsql.ACL
	assumed map[string]bool
	snap    *aclsql.Snapshot // in place of acl, for one question about the past
}

// asking is the work of a command that asks questions.
type asking func(ctx context.Context, j judge, args []string) error

// asker completes a command that asks questions, and so may reach assertions.
// Under --at, then gives it the past to ask.
func (a *app) asker(cmd *cobra.Command, then func(asking) pastAction, do asking) *cobra.Command {
	assume := cmd.Flags().StringArray("assume", nil, "take an assertion to return this: `NAME=true|false` (repeatable; the name * is any other)")
	assuming := func(ctx context.Context, j judge, args []string) error {
		j.assumed = map[string]bool{}
		for _, pair := range *assume {
			at := strings.LastIndexByte(pair, '=')
			result, ok := map[string]bool{"true": true, "false": false}[strings.ToLower(pair[at+1:])]
			if at < 1 || !ok {
				return usageError{fmt.Errorf("--assume %q: write NAME=true or NAME=false", pair)}
			}
			j.assumed[pair[:at]] = result
		}
		return do(ctx, j, args)
	}
	return a.readerWithPast(a.withArgs(cmd), onDatabase(assuming), then(assuming))
}

func onDatabase(do asking) action {
	return func(ctx context.Context, acl *aclsql.ACL, args []string) error { return do(ctx, judge{acl: acl}, args) }
}

// onPart asks a part of the past in a database, which a listing needs.
func (a *app) onPart(part func(p aclsql.Policy, args []string) aclsql.Policy) func(asking) pastAction {
	return func(do asking) pastAction {
		return func(ctx context.Context, p *past, args []string) error {
			return a.withLoaded(ctx, part(p.frozen, args), args, onDatabase(do))
		}
	}
}

// onSnapshot asks the past in a snapshot, which is much quicker to make.
func onSnapshot(do asking) pastAction {
	return func(ctx context.Context, p *past, args []string) error {
		snap, err := aclsql.NewSnapshot(p.frozen)
		if err != nil {
			return err
		}
		return do(ctx, judge{snap: snap}, args)
	}
}

// with returns the policy in which open says whether each open assertion holds.
func (j judge) with(open func(aclsql.Rule) bool) *aclsql.ACL {
	return j.acl.Assume(j.holds(open))
}

// explainWith is like with, and works on a snapshot too.
func (j judge) explainWith(ctx context.Context, req aclsql.Request, open func(aclsql.Rule) bool) (aclsql.Explanation, error) {
	if j.snap != nil {
		return j.snap.Assume(j.holds(open)).Explain(ctx, req)
	}
	return j.with(open).Explain(ctx, req)
}

func (j judge) holds(open func(aclsql.Rule) bool) func(aclsql.Rule) (bool, error) {
	return func(r aclsql.Rule) (bool, error) {
		for _, name := range []string{r.Assertion, aclsql.All} {
			if result, ok := j.assumed[name]; ok {
				return result, nil
			}
		}
		return open(r), nil
	}
}

// best has every open assertion go the asker's way. It sets met when it reaches one.
func (j judge) best(met *bool) *aclsql.ACL {
	return j.with(func(r aclsql.Rule) bool {
		*met = true
		return r.Effect == aclsql.EffectAllow
	})
}

// worst has every open assertion go against the asker.
func (j judge) worst() *aclsql.ACL {
	return j.with(func(r aclsql.Rule) bool { return r.Effect == aclsql.EffectDeny })
}

// explain passes over the rules with open assertions, and returns them. It
// fails unless they all agree with the answer.
func (j judge) explain(ctx context.Context, req aclsql.Request) (x aclsql.Explanation, open []aclsql.Rule, err error) {
	x, err = j.explainWith(ctx, req, func(r aclsql.Rule) bool {
		open = append(open, r)
		return false
	})
	if err == nil && slices.ContainsFunc(open, func(r aclsql.Rule) bool { return (r.Effect == aclsql.EffectAllow) != x.Allowed }) {
		name := show(open[0].Assertion)
		return aclsql.Explanation{}, nil, conditionalError{fmt.Errorf("the answer depends on the assertion %q, in the rule (%v)\n"+
			"Only the application can run it: add --assume %s=true or --assume %s=false", open[0].Assertion, open[0], name, name)}
	}
	return x, open, err
}

// conditionalError is a sound question that only the application can answer.
type conditionalError struct{ error }

// privileges returns what role may do on resource for certain, and what only if assertions go its way.
func (j judge) privileges(ctx context.Context, role aclsql.Role, resource string) (sure, conditional aclsql.PrivilegeSet, err error) {
	var met bool
	best, err := j.best(&met).As(role).AllowedPrivileges(ctx, resource)
	if err != nil || !met {
		return best, conditional, err
	}
	if sure, err = j.worst().As(role).AllowedPrivileges(ctx, resource); err != nil {
		return sure, conditional, err
	}
	conditional = aclsql.PrivilegeSet{AllBut: best.AllBut && !sure.AllBut, Names: []string{}}
	for _, name := range distinct(slices.Concat(best.Names, sure.Names)) {
		if (best.Contains(name) && !sure.Contains(name)) != conditional.AllBut {
			conditional.Names = append(conditional.Names, name)
		}
	}
	return sure, conditional, nil
}
