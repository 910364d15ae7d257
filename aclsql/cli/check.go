package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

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

// question completes check and explain.
func (a *app) question(cmd *cobra.Command, output func(context.Context, access.Judge, aclsql.Request, access.Reasons) error) *cobra.Command {
	role := a.roleFlag(cmd)
	path := cmd.Flags().Bool("path", false, "take RESOURCE as a path that need not be stored, and start at its longest stored prefix")
	return a.asker(cmd, onSnapshot, func(ctx context.Context, j access.Judge, args []string) error {
		req := aclsql.Request{Role: role(args[0]), Resource: aclsql.ResourceName(arg(args, 1)), Privilege: arg(args, 2)}
		if *path {
			if len(args) < 2 {
				return usageError{errors.New("missing RESOURCE, which --path takes as a path")}
			}
			req.Resource = aclsql.ResourcePath(args[1])
		}
		x, err := j.Why(ctx, req)
		if errors.Is(err, aclsql.ErrUnknownResource) && !*path {
			return withPathHint(ctx, j, req, err)
		}
		if err != nil {
			return err
		}
		if x.Verdict == access.Conditional {
			r := x.Open[0]
			err = fmt.Errorf("the answer depends on the assertion %q, in the rule (%v)\n"+
				"Only the application can run it: add --assume %[3]s=true or --assume %[3]s=false", r.Assertion, r, show(r.Assertion))
		} else if err := output(ctx, j, req, x); err != nil {
			return err
		}
		// Also when it is allowed: a rule for '*' allows a typo that the real privilege's deny would stop.
		a.notePrivileges(ctx, j, req.Privilege)
		if err != nil || x.Allowed {
			return err
		}
		return errNo
	})
}

// withPathHint points to --path if that would find the unknown resource.
func withPathHint(ctx context.Context, j access.Judge, req aclsql.Request, unknown error) error {
	req.Resource = aclsql.ResourcePath(req.Resource.ResourceID())
	if x, err := j.Explain(ctx, req); err == nil {
		return fmt.Errorf("%w (with --path, the search would start at %q)", unknown, x.Resources[0])
	}
	return unknown
}

func (a *app) checkCmd() *cobra.Command {
	return a.question(&cobra.Command{
		Use:   "check ROLE [RESOURCE [PRIVILEGE]]",
		Short: "Print allowed or denied",
		Long: `Print allowed (exit status 0) or denied (1). What is left out means '*': as the
resource it searches only the rules for all resources, and as the privilege it
asks for every privilege. If an assertion could change the answer, it says which
and exits with 2.`,
		Example: `  aclsql check editor latest view --db app.db
  aclsql check editor latest view --policy policy.yaml
  aclsql check staff /admin/users/7 GET --path
  aclsql check staff latest edit --assume owner=true`,
	}, func(_ context.Context, _ access.Judge, _ aclsql.Request, x access.Reasons) error {
		return a.print(x.Decision, func() { a.printf("%s\n", x.Verdict) })
	})
}
