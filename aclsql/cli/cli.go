// Package cli is the aclsql command. It is the only package of the library that
// imports a driver, modernc.org/sqlite.
package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"os/user"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

// errNo is exit status 1: the command worked, and has printed that the answer is no.
var errNo = errors.New("no")

// Main runs the command with the arguments that follow the program's name, and returns
// the exit status: 0 for yes or done, 1 for no, 2 for an error. It uses the process's
// standard streams, signals and settings, so call it once, and then exit.
func Main(args []string) int {
	cobra.EnableCommandSorting = false
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	a := &app{progress: newProgress(os.Stderr)}
	a.out, a.errs = bufio.NewWriter(a.progress.before(os.Stdout)), a.progress.before(os.Stderr)
	a.keyboard = keyboard()
	return a.run(ctx, args)
}

// run returns the exit status.
func (a *app) run(ctx context.Context, args []string) int {
	root := a.root()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if a.unchanged != nil {
		if changed := a.unchanged(); changed != nil {
			a.out.Reset(io.Discard)
			err = changed
		}
	}
	if flushed := a.out.Flush(); flushed != nil {
		err = flushed
	}
	a.progress.stop()

	var usage usageError
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errNo):
		return 1
	case ctx.Err() != nil:
		a.note("interrupted; nothing was changed")
	case errors.As(err, &usage):
		a.note("%v\nUsage: %s\nRun '%s --help' for examples.", err, cmd.UseLine(), cmd.CommandPath())
	case errors.Is(err, aclsql.ErrBound):
		a.note("%v\n%s", err, boundAdvice)
	default:
		a.note("%v", err)
	}
	return 2
}

const boundAdvice = "A binding keeps this equal to one of your tables. Change the row that it comes from, " +
	"or edit the bindings file and run 'aclsql bind FILE'."

// usageError is a mistake in the command line itself.
type usageError struct{ error }

// app holds the flags that many commands share, and where output goes.
type app struct {
	db, policy, encoding, actor string
	json, literal               bool

	at   deadline
	past *past // set once --at has been read

	serving   bool         // the database stays open for long
	unchanged func() error // set if it is read with no lock

	out      *bufio.Writer
	errs     io.Writer
	held     *[]string // set while notes are kept back
	keyboard io.Reader // nil if there is nobody to ask
	progress *progress
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "aclsql",
		Short: "Access control kept in an SQLite database",
		Long: `Access control kept in an SQLite database: roles with ordered parents, a tree of
resources, and rules that allow or deny a privilege or a bundle of them. A rule
or a link to a parent may end at a time. A deny can lose to a nearer allow, and
a forbid cannot. '*' means all; quote it in a shell.

Exit status: 0 yes or done, 1 no, 2 error.`,
		Example: `  aclsql check --policy policy.yaml editor latest view

  export ACLSQL_DB=app.db
  aclsql migrate
  aclsql role add staff
  aclsql resource add news
  aclsql allow staff news view edit
  aclsql explain staff news edit`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
		// An unset shell variable must not fall back to $ACLSQL_DB, which may be another policy.
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			return cmp.Or(refuseEmpty(cmd, "db", "policy"), a.nameActor(cmd))
		},
	}
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.PersistentFlags().StringVar(&a.db, "db", "", "the SQLite database `FILE` (default $ACLSQL_DB)")

	group := func(title string, cmds ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range cmds {
			cmd.GroupID = title
		}
		root.AddCommand(cmds...)
	}
	group("Ask", a.checkCmd(), a.explainCmd(), a.whatCanCmd(), a.whoCanCmd(), a.whereCmd())
	group("Edit", append(a.setRuleCmds(), a.ruleCmd(), a.roleCmd(), a.resourceCmd(), a.bundleCmd(), a.expiryCmd())...)
	group("Files", a.applyCmd(), a.importCmd(), a.exportCmd(), a.testCmd(), a.lintCmd())
	group("Your tables", a.bindCmd(), a.unbindCmd(), a.compareCmd(), a.generateCmd())
	group("The past", a.historyCmd(), a.diffCmd())
	group("Look", a.inspectCmd(), a.graphCmd())
	group("Set up", a.migrateCmd(), a.schemaCmd())
	root.AddCommand(grantCmd(), revokeCmd())
	return root
}

// parent is a command that only holds others. Cobra would answer a mistyped
// subcommand with the help and status 0.
func parent(use, short string, subs ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Aliases: []string{use + "s"}, Short: short, SuggestionsMinimumDistance: 2,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return cmd.Help()
			}
			err := fmt.Errorf("unknown command %q for %q", args[0], cmd.CommandPath())
			if like := cmd.SuggestionsFor(args[0]); len(like) > 0 {
				err = fmt.Errorf("%w; did you mean %q?", err, like[0])
			}
			return usageError{err}
		},
	}
	cmd.AddCommand(subs...)
	return cmd
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// actorFlag marks a command as one that writes.
func (a *app) actorFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.actor, "actor", "", "the `NAME` that the history records for this change (default your login name)")
	cmd.Annotations = map[string]string{"writes": "yes"}
}

// nameActor puts the actor in the context of a command that writes.
func (a *app) nameActor(cmd *cobra.Command) error {
	if cmd.Annotations["writes"] == "" {
		return nil
	}
	if !cmd.Flags().Changed("actor") {
		a.actor = loginName()
	} else if err := aclsql.ValidateName(a.actor); err != nil {
		return usageError{fmt.Errorf("--actor: %w", err)}
	}
	cmd.SetContext(aclsql.WithActor(cmd.Context(), a.actor))
	return nil
}

// loginName is empty if there is no valid one, which must not stop a write.
func loginName() string {
	name := cmp.Or(os.Getenv("LOGNAME"), os.Getenv("USER"))
	if name == "" {
		if u, err := user.Current(); err == nil {
			name = u.Username
		}
	}
	if aclsql.ValidateName(name) != nil {
		return ""
	}
	return name
}
