package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

// asker completes a command that asks questions, and so may reach assertions.
func (a *app) asker(cmd *cobra.Command, do action) *cobra.Command {
	cmd.Flags().StringArrayVar(&a.assume, "assume", nil, "take an assertion to return this: `NAME=true|false` (repeatable; the name * is any other)")
	return a.reader(a.withArgs(cmd), func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		results := map[string]bool{}
		for _, pair := range a.assume {
			at := strings.LastIndexByte(pair, '=')
			result, ok := map[string]bool{"true": true, "false": false}[strings.ToLower(pair[at+1:])]
			if at < 1 || !ok {
				return usageError{fmt.Errorf("--assume %q: write NAME=true or NAME=false", pair)}
			}
			results[pair[:at]] = result
		}
		err := do(ctx, acl.Assume(func(r aclsql.Rule) (bool, error) {
			for _, name := range []string{r.Assertion, aclsql.All} {
				if result, ok := results[name]; ok {
					return result, nil
				}
			}
			return false, aclsql.ErrUnknownAssertion
		}), args)
		var reached *aclsql.AssertionError
		if errors.As(err, &reached) && errors.Is(err, aclsql.ErrUnknownAssertion) {
			name := show(reached.Rule.Assertion)
			return fmt.Errorf("the answer depends on the assertion %q, in the rule (%v)\nOnly the application can run it: add --assume %s=true or --assume %s=false",
				reached.Rule.Assertion, reached.Rule, name, name)
		}
		return err
	})
}

// roleFlag adds --also, and returns who asks when ROLE is name.
func (a *app) roleFlag(cmd *cobra.Command) func(name string) aclsql.Role {
	also := cmd.Flags().StringArray("also", nil, "hold this `ROLE` too (repeatable; the last is searched first)")
	a.completeFlags(cmd, map[string]string{"also": "ROLE"})
	return func(name string) aclsql.Role {
		if len(*also) == 0 {
			return aclsql.RoleName(name)
		}
		return append(aclsql.RoleSet{name}, *also...)
	}
}

// question completes check and explain. answer prints, and returns the decision.
func (a *app) question(cmd *cobra.Command, answer func(context.Context, *aclsql.ACL, aclsql.Request) (allowed bool, err error)) *cobra.Command {
	role := a.roleFlag(cmd)
	path := cmd.Flags().Bool("path", false, "take RESOURCE as a path that need not be stored, and start at its longest stored prefix")
	return a.asker(cmd, func(ctx context.Context, acl *aclsql.ACL, args []string) error {
		req := aclsql.Request{Role: role(args[0]), Resource: aclsql.ResourceName(arg(args, 1)), Privilege: arg(args, 2)}
		if *path {
			if len(args) < 2 {
				return usageError{errors.New("missing RESOURCE, which --path takes as a path")}
			}
			req.Resource = aclsql.ResourcePath(args[1])
		}
		allowed, err := answer(ctx, acl, req)
		if err != nil {
			return err
		}
		// Also when it is allowed: a rule for '*' allows a typo that the real privilege's deny would stop.
		if a.notePrivileges(ctx, acl, req.Privilege); allowed {
			return nil
		}
		return errNo
	})
}

func (a *app) checkCmd() *cobra.Command {
	return a.question(&cobra.Command{
		Use:   "check ROLE [RESOURCE [PRIVILEGE]]",
		Short: "Print allowed or denied",
		Long: `Print allowed (exit status 0) or denied (1). What is left out means '*': as the
resource it searches only the rules for all resources, and as the privilege it
asks for every privilege.`,
		Example: `  aclsql check editor latest view --db app.db
  aclsql check editor latest view --policy policy.yaml
  aclsql check staff /admin/users/7 GET --path
  aclsql check staff latest edit --assume owner=true`,
	}, func(ctx context.Context, acl *aclsql.ACL, req aclsql.Request) (bool, error) {
		d, err := acl.Check(ctx, req)
		if err != nil {
			return false, err
		}
		return d.Allowed, a.print(d, func() { a.printf("%s\n", verdict(d)) })
	})
}

func verdict(d aclsql.Decision) string {
	if d.Allowed {
		return "allowed"
	}
	return "denied"
}
