package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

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
			r := x.Depends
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

func (a *app) explainCmd() *cobra.Command {
	return a.question(&cobra.Command{
		Use:   "explain ROLE [RESOURCE [PRIVILEGE]]",
		Short: "Check, and show why",
		Long: `Check, and show the rule that decided, the parents and bundles through which it
was reached, when that ends, the rules passed over because of an assertion, and
the rules that it overrode. For a bound rule or forbid it names the table. If a forbid
stopped the request, it says what would lift that.`,
		Example: "  aclsql explain marketing latest revise\n  aclsql explain marketing latest revise --json",
	}, func(ctx context.Context, j access.Judge, req aclsql.Request, x access.Reasons) (err error) {
		r := remarks{open: x.Open}
		if r.ending, err = whatEnds(ctx, j, x.Explanation); err != nil {
			return err
		}
		if x.StoppedBy != nil && !a.json && a.past == nil && a.policy == "" { // no command changes the past, or a file
			if r.steps, err = j.Steps(ctx, req, x.Explanation); err != nil {
				return err
			}
		}
		if asked := req.Resource.ResourceID(); asked != x.Resources[0] {
			r.start = show(x.Resources[0]) + ", the longest stored prefix of " + show(asked)
		}
		return a.print(x.Explanation, func() {
			r.labels = slices.Concat(labelRows(ctx, j.RoleLabels, "  roles", x.RolePath), labelRows(ctx, j.ResourceLabels, "  resources", x.ResourcePath))
			a.printf("%s\n", x.Verdict)
			a.printExplanation(x.Explanation, r)
		})
	})
}

// remarks is what explain knows beyond an Explanation.
type remarks struct {
	start  string          // where the search for a path starts
	ending string          // what it is that ends
	open   []aclsql.Rule   // passed over, though their assertions may hold
	steps  []access.Remedy // past the forbids
	labels [][]string
}

// whatEnds tells the rule from the links, as Explanation.Until is the earliest of them all.
func whatEnds(ctx context.Context, j access.Judge, x aclsql.Explanation) (string, error) {
	if x.Until.IsZero() {
		return "", nil
	}
	for i := 1; i < len(x.RolePath); i++ {
		role, parent := x.RolePath[i-1], x.RolePath[i]
		found, err := j.Expiries(ctx, aclsql.ExpiryPage{Role: role})
		if err != nil {
			return "", err
		}
		if access.TimesOf(found).OfLink(role, parent).Equal(x.Until) {
			return ", when " + linkText(role, parent) + " ends", nil
		}
	}
	if x.StoppedBy != nil {
		return ", when the forbid ends", nil
	}
	return ", when the rule ends", nil
}

func (a *app) printExplanation(x aclsql.Explanation, more remarks) {
	rows := [][]string{
		{"  decided by", "no rule: denied by default"},
		{"  roles searched", summary(x.Roles, 20)},
		{"  resources searched", summary(x.Resources, 20)},
	}
	if x.Rule != nil {
		rows = [][]string{
			{"  decided by", x.Rule.String()},
			{"  role path", join(x.RolePath, " -> ")},
			{"  resource path", join(x.ResourcePath, " -> ")},
		}
	}
	if x.StoppedBy != nil {
		rows[0] = []string{"  stopped by", x.StoppedBy[0].String()}
	}
	if x.Table != "" {
		rows = slices.Insert(rows, 1, []string{"  from table", show(x.Table)})
	}
	if more.start != "" {
		rows = slices.Insert(rows, 0, []string{"  starts at", more.start})
	}
	if len(x.PrivilegePath) > 0 {
		steps := make([]string, len(x.PrivilegePath))
		for i, name := range x.PrivilegePath {
			steps[i] = join([]string{name}, ", ")
		}
		rows = append(rows, []string{"  privilege", strings.Join(steps, ", through ")})
	}
	if !x.Until.IsZero() {
		rows = append(rows, []string{"  until", stamp(x.Until) + more.ending})
	}
	for _, r := range x.PassedOver {
		why := " (the assertion is false)"
		if slices.Contains(more.open, r) {
			why = " (the answer is the same if the assertion holds)"
		}
		rows = append(rows, []string{"  passed over", r.String() + why})
	}
	a.table(slices.Concat(rows, ruleRows("  overrides", x.Overridden), liftRows(x, more.steps), more.labels))
}

// liftRows say why the forbid that stopped a request was not lifted, and what would allow the request.
func liftRows(x aclsql.Explanation, steps []access.Remedy) (rows [][]string) {
	for i, f := range x.StoppedBy {
		switch {
		case i+1 < len(x.StoppedBy):
			rows = append(rows, []string{"  needs", fmt.Sprintf("%s, which is stopped by (%v)", show(f.Unless), timedForbid(x.StoppedBy[i+1]))})
		case f.Unless != "":
			rows = append(rows, []string{"  needs", show(f.Unless) + ", which is not allowed here; an allow for * does not count"})
		default:
			rows = append(rows, []string{"  lifted by", "no privilege: only removing that forbid lifts it"})
		}
	}
	label := "  to allow it"
	for _, step := range steps {
		how := step.Line()
		if step.Table != "" && step.Forbid != nil {
			how = fmt.Sprintf("change the row of your table %s that gives (%v)", show(step.Table), *step.Forbid)
		} else if step.Table != "" {
			how = fmt.Sprintf("make your table %s give (%v)", show(step.Table), step.Rule)
		}
		if rows, label = append(rows, []string{label, how}), "  and"; step.Replaces != nil {
			rows = append(rows, []string{"", fmt.Sprintf("which replaces (%v)", *step.Replaces)})
		}
	}
	return rows
}

// asking is the work of a command that asks questions.
type asking func(ctx context.Context, j access.Judge, args []string) error

// asker completes a command that asks questions, and so may reach assertions.
// Under --at, then gives it the past to ask.
func (a *app) asker(cmd *cobra.Command, then func(asking) pastAction, do asking) *cobra.Command {
	assumed := assumeFlag(cmd)
	assuming := func(ctx context.Context, j access.Judge, args []string) (err error) {
		if j.Assumed, err = assumed(); err != nil {
			return err
		}
		return do(ctx, j, args)
	}
	return a.readerWithPast(a.withArgs(cmd), onDatabase(assuming), then(assuming))
}

func assumeFlag(cmd *cobra.Command) func() (map[string]bool, error) {
	pairs := cmd.Flags().StringArray("assume", nil, "take an assertion to return this: `NAME=true|false` (repeatable; the name * is any other)")
	return func() (map[string]bool, error) {
		assumed := map[string]bool{}
		for _, pair := range *pairs {
			at := strings.LastIndexByte(pair, '=')
			result, ok := map[string]bool{"true": true, "false": false}[strings.ToLower(pair[at+1:])]
			if at < 1 || !ok {
				return nil, usageError{fmt.Errorf("--assume %q: write NAME=true or NAME=false", pair)}
			}
			assumed[pair[:at]] = result
		}
		return assumed, nil
	}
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
