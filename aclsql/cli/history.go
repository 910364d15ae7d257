package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

const startAdvice = "the history has never been started: start it with 'aclsql history start'"

func (a *app) historyCmd() *cobra.Command {
	cmd := parent("history", "List who changed access and when; start, stop or trim that record",
		a.historyStartCmd(), a.historyStopCmd(), a.historyStatusCmd(), a.historyTrimCmd())
	cmd.Aliases = nil
	cmd.Long = `List the changes to the policy, the newest first, each with its time and actor.
A change with no actor, such as one made in plain SQL, has "-". Nothing is
recorded until you run 'aclsql history start'.

` + momentHelp
	cmd.Example = "  aclsql history --role user/7\n  aclsql history --actor ann --since 7d --json"

	var page aclsql.HistoryPage
	var since, until deadline
	cmd.Flags().StringVar(&page.Role, "role", "", "list only the changes that name this `ROLE`, also as a parent")
	cmd.Flags().StringVar(&page.Resource, "resource", "", "list only the changes that name exactly this `RESOURCE`")
	cmd.Flags().StringVar(&page.Actor, "actor", "", "list only the changes made by this `NAME`")
	momentFlag(cmd, &since, "since", "list only the changes at or after this `TIME`")
	momentFlag(cmd, &until, "until", "list only the changes before this `TIME`")
	limit := cmd.Flags().Int("limit", 50, "print at most `N` changes; 0 prints all")
	cmd.Flags().Int64Var(&page.After, "after", 0, "go on after this `ENTRY`, as the last page said")
	a.completeFlags(cmd, map[string]string{"role": "ROLE", "resource": "RESOURCE"})
	a.jsonFlag(cmd)

	unknownCommand := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if len(args) > 0 {
			return unknownCommand(cmd, args)
		}
		if page.Limit, err = oneMore(*limit); err != nil {
			return err
		}
		if err := cmp.Or(refuseEmpty(cmd, "role", "resource", "actor"), refuseBackwards(since, until)); err != nil {
			return err
		}
		if page.After < 0 {
			return usageError{errors.New("--after cannot be negative")}
		}
		a.noteMoments(since, until)
		page.Since, page.Until = since.Time, until.Time
		return a.with(cmd.Context(), reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			return a.listHistory(ctx, acl, page, *limit)
		})
	}
	return cmd
}

func refuseBackwards(since, until deadline) error {
	if !until.IsZero() && until.Before(since.Time) {
		return usageError{errors.New("--until is earlier than --since")}
	}
	return nil
}

func (a *app) listHistory(ctx context.Context, acl *aclsql.ACL, page aclsql.HistoryPage, limit int) error {
	a.progress.start("listing")
	entries, err := acl.History(ctx, page)
	if err != nil {
		return err
	}
	status, err := readHistoryStatus(ctx, acl)
	if err != nil {
		return err
	}
	after := func(e aclsql.HistoryEntry) string { return fmt.Sprint(e.Seq) }
	return printPage(a, entries, limit, after, func(entries []aclsql.HistoryEntry) error { return a.printHistory(entries, status) })
}

func (a *app) printHistory(entries []aclsql.HistoryEntry, status historyStatus) error {
	err := a.print(entries, func() {
		rows := make([][]string, len(entries))
		for i, e := range entries {
			actor := cmp.Or(show(e.Actor), "-")
			if e.Actor == "-" {
				actor = `"-"`
			}
			rows[i] = []string{exactStamp(e.Time), actor, show(e.String())}
		}
		a.table(rows)
	})
	switch {
	case !status.started:
		a.note("%s", startAdvice)
	case !status.On:
		a.note("note: the history is off, so it lacks the changes since it was stopped")
	}
	return err
}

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
	var before deadline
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
