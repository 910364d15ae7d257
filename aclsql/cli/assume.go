package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// asking is the work of a command that asks questions.
type asking func(ctx context.Context, j access.Judge, args []string) error

// asker completes a command that asks questions, and so may reach assertions.
// Under --at, then gives it the past to ask.
func (a *app) asker(cmd *cobra.Command, then func(asking) pastAction, do asking) *cobra.Command {
	assume := cmd.Flags().StringArray("assume", nil, "take an assertion to return this: `NAME=true|false` (repeatable; the name * is any other)")
	assuming := func(ctx context.Context, j access.Judge, args []string) error {
		j.Assumed = map[string]bool{}
		for _, pair := range *assume {
			at := strings.LastIndexByte(pair, '=')
			result, ok := map[string]bool{"true": true, "false": false}[strings.ToLower(pair[at+1:])]
			if at < 1 || !ok {
				return usageError{fmt.Errorf("--assume %q: write NAME=true or NAME=false", pair)}
			}
			j.Assumed[pair[:at]] = result
		}
		return do(ctx, j, args)
	}
	return a.readerWithPast(a.withArgs(cmd), onDatabase(assuming), then(assuming))
}

func onDatabase(do asking) action {
	return func(ctx context.Context, acl *aclsql.ACL, args []string) error { return do(ctx, access.New(acl), args) }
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
		j, err := access.At(p.exact, present())
		if err != nil {
			return err
		}
		return do(ctx, j, args)
	}
}
