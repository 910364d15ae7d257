package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

type historyStatus struct {
	On      bool                   `json:"on"`
	Periods []aclsql.HistoryPeriod `json:"periods"`
	started bool                   // at any time
}

func readHistoryStatus(ctx context.Context, acl *aclsql.ACL) (historyStatus, error) {
	periods, err := acl.HistoryPeriods(ctx)
	if err != nil {
		return historyStatus{}, err
	}
	last, err := acl.History(ctx, aclsql.HistoryPage{Limit: 1})
	on := slices.ContainsFunc(periods, func(p aclsql.HistoryPeriod) bool { return p.Until.IsZero() })
	return historyStatus{on, append([]aclsql.HistoryPeriod{}, periods...), on || len(last) > 0}, err
}

func (a *app) historySwitch(cmd *cobra.Command, turn func(*aclsql.ACL, context.Context) error) *cobra.Command {
	a.actorFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return a.with(cmd.Context(), writing, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			a.progress.start("writing")
			return acl.Update(ctx, func(acl *aclsql.ACL) error { return turn(acl, ctx) })
		})
	}
	return cmd
}

func (a *app) historyStartCmd() *cobra.Command {
	return a.historySwitch(a.withArgs(&cobra.Command{
		Use:   "start",
		Short: "Start recording every change, by any writer",
		Long: `Start recording every change, by any writer. The setting is in the database,
which grows by a copy of the policy. If the history is on already this changes
nothing, unless it has missed a change: then it starts afresh.`,
		Example: "  aclsql history start --db app.db",
	}), (*aclsql.ACL).StartHistory)
}

func (a *app) historyStopCmd() *cobra.Command {
	return a.historySwitch(a.withArgs(&cobra.Command{
		Use:     "stop",
		Short:   "Stop recording, and keep what has been recorded",
		Example: "  aclsql history stop --db app.db",
	}), (*aclsql.ACL).StopHistory)
}

func (a *app) historyStatusCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:     "status",
		Short:   "Print whether the history is on, and the times that it covers",
		Example: "  aclsql history status --json",
	})
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return a.with(cmd.Context(), reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			s, err := readHistoryStatus(ctx, acl)
			if err != nil {
				return err
			}
			if !s.started {
				defer a.note("%s", startAdvice)
			}
			return a.print(s, func() {
				a.printf("%s\n", map[bool]string{true: "on", false: "off"}[s.On])
				for _, p := range s.Periods {
					until := "now"
					if !p.Until.IsZero() {
						until = exactStamp(p.Until)
					}
					a.printf("covers %s to %s\n", exactStamp(p.From), until)
				}
			})
		})
	}
	return cmd
}

func (a *app) historyTrimCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "trim",
		Short: "Delete the entries before a time",
		Long: `Delete the entries before a time. The history then covers no earlier time. The
policy is left alone. To delete every entry, add --yes.

` + momentHelp,
		Example: "  aclsql history trim --before 400d\n  aclsql history trim --before now --yes",
	})
	var before moment
	momentFlag(cmd, &before, "before", "delete the entries before this `TIME`")
	yes := cmd.Flags().Bool("yes", false, "confirm a trim that leaves no entry")
	a.jsonFlag(cmd)
	a.actorFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if before.IsZero() {
			return usageError{errors.New("missing --before TIME")}
		}
		a.noteMoments(before)
		return a.with(cmd.Context(), writing, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			a.progress.start("deleting")
			var n int
			err := acl.Update(ctx, func(acl *aclsql.ACL) error {
				last, err := acl.History(ctx, aclsql.HistoryPage{Limit: 1})
				switch {
				case err != nil:
					return err
				case len(last) == 0:
					a.note("%s", startAdvice)
				case last[0].Time.Before(before.Time) && !*yes:
					return errors.New("that would delete every entry of the history: give an earlier time, or add --yes")
				}
				n, err = acl.TrimHistory(ctx, before.Time)
				return err
			})
			if err != nil {
				return err
			}
			return a.print(map[string]int{"removed": n}, func() { a.printf("removed %s from the history\n", count(n, "change")) })
		})
	}
	return cmd
}
