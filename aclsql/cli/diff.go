package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/policyfile"
)

func (a *app) diffCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "diff",
		Short: "Show the access gained and lost since a time",
		Long: `Compare the access at a past time with the access now, or at --until. Access that
has ended in between counts as lost. Access that came and went in between is not
shown: 'aclsql history' has that. The history must cover the times you give.

` + momentHelp,
		Example: "  aclsql diff --since 90d\n  aclsql diff --since 2026-01-01 --until 2026-04-01 --json --limit 0",
	})
	var since, until moment
	momentFlag(cmd, &since, "since", "compare from this `TIME`")
	momentFlag(cmd, &until, "until", "compare with this `TIME` (default now)")
	limit := cmd.Flags().Int("limit", 40, "summarise a list beyond `N` lines; 0 shows all")
	a.jsonFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case since.IsZero():
			return usageError{errors.New("missing --since TIME")}
		case *limit < 0:
			return errNegativeLimit
		}
		if err := refuseBackwards(since, until); err != nil {
			return err
		}
		a.noteMoments(since, until)
		return a.with(cmd.Context(), reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			return a.diff(ctx, acl, since.Time, until.Time, *limit)
		})
	}
	return cmd
}

func (a *app) diff(ctx context.Context, acl *aclsql.ACL, since, until time.Time, limit int) error {
	before, err := a.exportAt(ctx, acl, since)
	if err != nil {
		return err
	}
	var after aclsql.Policy
	if until.IsZero() { // the present is known even if the history is off
		until = time.Now().UTC().Truncate(time.Millisecond)
		after, err = acl.Export(ctx)
	} else {
		after, err = a.exportAt(ctx, acl, until)
	}
	if err != nil {
		return err
	}
	a.progress.start("comparing")
	d, err := policyfile.Diff(ctx, before.FrozenAt(since), after.FrozenAt(until), a.listLimit(limit))
	if err != nil {
		return err
	}
	return a.printWithAccess(struct {
		Since  time.Time              `json:"since"`
		Until  time.Time              `json:"until"`
		Access *policyfile.AccessDiff `json:"access"`
	}{since, until, &d}, &d, limit, func() {
		a.printf("From %s to %s\n", exactStamp(since), exactStamp(until))
		a.printAccessDiff(d, limit)
	})
}
