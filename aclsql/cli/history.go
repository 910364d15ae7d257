package cli

import (
	"cmp"
	"context"
	"errors"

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
	var since, until moment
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

func refuseBackwards(since, until moment) error {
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
	more := limit > 0 && len(entries) > limit
	if more {
		entries = entries[:limit]
	}
	err = a.print(append([]aclsql.HistoryEntry{}, entries...), func() {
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
	if more {
		a.note("there are more: continue with --after %d", entries[limit-1].Seq)
	}
	return err
}
