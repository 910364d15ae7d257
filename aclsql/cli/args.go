package cli

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// withArgs derives the argument checks and the completions of cmd from its Use
// line, in which [X] is optional and X... repeats.
func (a *app) withArgs(cmd *cobra.Command) *cobra.Command {
	words := strings.Fields(cmd.Use)[1:]
	least, most := 0, len(words)
	for i, word := range words {
		if !strings.HasPrefix(word, "[") {
			least++
		}
		if strings.Contains(word, "...") {
			most = math.MaxInt
		}
		words[i] = strings.Trim(word, "[].")
	}
	takesNames := len(words) > 0 && words[0] != "FILE"

	cmd.Args = func(_ *cobra.Command, args []string) error {
		if takesNames && !a.literal {
			if err := refuseExpansion(args); err != nil {
				return err
			}
		}
		switch {
		case len(args) < least:
			return usageError{fmt.Errorf("missing %s", strings.Join(words[len(args):least], " "))}
		case len(args) > most:
			return usageError{fmt.Errorf("unexpected argument %q", args[most])}
		}
		return nil
	}
	if takesNames {
		cmd.Flags().BoolVar(&a.literal, "literal", false, "accept names that look like a mistake, such as the shell's expansion of *")
		cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			word := words[min(len(args), len(words)-1)]
			if word == "PARENT" {
				word = strings.ToUpper(cmd.Parent().Name())
			}
			if len(args) >= most || listers[word] == nil {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return a.complete(cmd.Context(), word, prefix), cobra.ShellCompDirectiveNoFileComp
		}
	}
	return cmd
}

// refuseExpansion fails if args hold what an unquoted * becomes: the names in
// the working directory.
func refuseExpansion(args []string) error {
	entries, _ := os.ReadDir(".") // if we cannot read it, nor could the shell
	var found []string
	missing := 0
	for _, e := range entries {
		switch {
		case strings.HasPrefix(e.Name(), "."):
		case slices.Contains(args, e.Name()):
			found = append(found, e.Name())
		case !mayBeNewer(e):
			missing++
		}
	}
	// Three are no coincidence, even if other files have appeared since.
	if len(found) == 0 || missing > 0 && len(found) < 3 {
		return nil
	}
	return fmt.Errorf("the arguments include files of this directory (%s), as if the shell had expanded a *\n"+
		"Quote it, as in '*', or add --literal if these are the names you mean", summary(found, 3))
}

// mayBeNewer reports whether a file can have been made after the shell looked:
// by a redirection of this command, or by SQLite.
func mayBeNewer(e fs.DirEntry) bool {
	for _, suffix := range []string{"-wal", "-shm", "-journal"} {
		if strings.HasSuffix(e.Name(), suffix) {
			return true
		}
	}
	info, err := e.Info()
	if err != nil || info.Mode().IsRegular() && info.Size() == 0 {
		return true
	}
	return slices.ContainsFunc([]*os.File{os.Stdout, os.Stderr}, func(f *os.File) bool {
		out, err := f.Stat()
		return err == nil && os.SameFile(info, out)
	})
}

// arg returns an optional argument, or All if it is left out.
func arg(args []string, i int) string {
	if i < len(args) {
		return args[i]
	}
	return aclsql.All
}

// refuseEmpty fails if one of the flags is given as "", as by an unset shell variable.
func refuseEmpty(cmd *cobra.Command, flags ...string) error {
	for _, name := range flags {
		if f := cmd.Flags().Lookup(name); f != nil && f.Changed && f.Value.String() == "" {
			return usageError{fmt.Errorf("--%s is empty", name)}
		}
	}
	return nil
}

var listers = map[string]func(*aclsql.ACL, context.Context, aclsql.Page) ([]string, error){
	"ROLE":      (*aclsql.ACL).Roles,
	"RESOURCE":  (*aclsql.ACL).Resources,
	"PRIVILEGE": (*aclsql.ACL).Privileges,
	"BUNDLE":    bundleNames,
}

func (a *app) complete(ctx context.Context, word, prefix string) (names []string) {
	_ = a.with(ctx, reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
		names, err = listers[word](acl, ctx, aclsql.Page{After: access.JustBefore(prefix), Limit: 1000})
		return err
	})
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, prefix) || show(name) != name })
}

// completeFlags completes each flag with the names of a kind, such as ROLE.
func (a *app) completeFlags(cmd *cobra.Command, words map[string]string) {
	for flag, word := range words {
		_ = cmd.RegisterFlagCompletionFunc(flag, func(cmd *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
			return a.complete(cmd.Context(), word, prefix), cobra.ShellCompDirectiveNoFileComp
		})
	}
}

func pageFlags(cmd *cobra.Command) *aclsql.Page {
	p := &aclsql.Page{}
	cmd.Flags().IntVar(&p.Limit, "limit", 0, "print at most `N` names (default all)")
	cmd.Flags().StringVar(&p.After, "after", "", "start after this `NAME`")
	return p
}

// page runs a listing, and says so if --limit cut it short.
func (a *app) page(p aclsql.Page, list func(aclsql.Page) ([]string, error), output func([]string) error) (err error) {
	limit := p.Limit
	if p.Limit, err = oneMore(limit); err != nil {
		return err
	}
	names, err := list(p)
	if err != nil {
		return err
	}
	return printPage(a, names, limit, shellWord, output)
}

// printPage takes the rows that were read with [oneMore]. after gives the value of --after for a row.
func printPage[T any](a *app, rows []T, limit int, after func(T) string, output func([]T) error) error {
	if limit == 0 || len(rows) <= limit {
		return output(append([]T{}, rows...))
	}
	err := output(rows[:limit])
	if err == nil {
		a.note("there are more: continue with --after %s", after(rows[limit-1]))
	}
	return err
}

// oneMore returns how many rows to read for --limit, so as to know whether there are more.
func oneMore(limit int) (int, error) {
	switch {
	case limit < 0:
		return 0, errNegativeLimit
	case limit == 0:
		return 0, nil
	}
	return max(limit, limit+1), nil
}
