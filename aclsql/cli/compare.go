package cli

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

func (a *app) compareCmd() *cobra.Command {
	cmd := a.withArgs(&cobra.Command{
		Use:   "compare QUERY.sql",
		Short: "Compare the policy with your application's own permission SQL",
		Long: `Run a query of yours that returns all that is allowed, as (role, resource,
privilege), and compare the policy with it. It only reads.

The kind of a name is its text up to the last slash. For each kind of role, kind
of resource and privilege that stand together in a row, all else must be denied.
Wrong allows come first, grouped by the rule or binding that decided. An answer
that an assertion could make wrong counts as wrong, unless --assume settles it.
The exit status is 1 if there is any difference.`,
		Example: "  aclsql compare allowed.sql --db app.db",
	})
	assumed := assumeFlag(cmd)
	a.encodingFlag(cmd)
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		assumptions, err := assumed()
		if err != nil {
			return err
		}
		query, err := a.readText(ctx, args[0])
		if err != nil {
			return err
		}
		db, err := a.open(ctx, reading)
		if err != nil {
			return err
		}
		defer db.Close()
		return a.withDB(ctx, db, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) error {
			tx, err := db.BeginTx(ctx, nil) // so that both see one state of a database in use
			if err != nil {
				return err
			}
			defer tx.Rollback()
			want, err := a.readExpected(ctx, tx, string(query.Text))
			if err != nil {
				return fmt.Errorf("%s: %w", query.Name, err)
			}
			a.progress.start("comparing")
			c, err := access.Compare(ctx, acl.WithTx(tx), want, assumptions, a.progress.count)
			if err != nil {
				return err
			}
			return a.printComparison(c)
		})
	}
	return cmd
}

func (a *app) readExpected(ctx context.Context, tx *sql.Tx, query string) (*access.Expected, error) {
	a.progress.start("running the query")
	rows, err := tx.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	if columns, err := rows.Columns(); err != nil || len(columns) != 3 {
		return nil, errors.Join(err, fmt.Errorf("the query must return three columns, for role, resource and privilege, and it has %q", columns))
	}
	want, n := new(access.Expected), 0
	for names := [3]sql.NullString{}; rows.Next(); {
		if err := rows.Scan(&names[0], &names[1], &names[2]); err != nil {
			return nil, err
		}
		n++
		for i, name := range names {
			if err := aclsql.ValidateName(name.String); !name.Valid {
				return nil, fmt.Errorf("row %d has NULL for its %s", n, [...]string{"role", "resource", "privilege"}[i])
			} else if err != nil {
				return nil, fmt.Errorf("row %d: %w", n, err)
			}
		}
		if want.Allow(names[0].String, names[1].String, names[2].String); n%4096 == 0 {
			a.progress.count(n, 0)
		}
	}
	if rows.Err() == nil && n == 0 {
		return nil, errors.New("the query returns no row, so there is nothing to compare")
	}
	return want, rows.Err()
}

func (a *app) printComparison(c access.Comparison) error {
	err := a.print(c, func() {
		a.printDifferences("Wrong allows", c.WrongAllows)
		a.printDifferences("Wrong denies", c.WrongDenies)
		a.printf("Compared with %s, and all else denied, for:\n", count(c.Expected, "allowed request"))
		for _, p := range c.Pairings {
			a.printf("  %s{} %s{} %s\n", harmless(p.Roles), harmless(p.Resources), show(p.Privilege))
		}
		if len(c.Uncompared) > 0 {
			a.printf("Not compared, since the query never returns them: %s\n", summary(c.Uncompared, 10))
		}
	})
	if err == nil && len(c.WrongAllows)+len(c.WrongDenies) > 0 {
		return errNo
	}
	return err
}

func (a *app) printDifferences(title string, groups []*access.Difference) {
	const most = 20
	total := 0
	for _, g := range groups {
		total += g.Count
	}
	a.printf("%s: %d\n", title, total)
	for _, g := range groups[:min(len(groups), most)] {
		if a.printf("  %d: %s", g.Count, harmless(g.Cause)); g.Tables != nil {
			a.printf(", from %s", join(g.Tables, ", "))
		}
		if a.printf("\n    such as %s %s %s", show(g.Example.Role), show(g.Example.Resource), show(g.Example.Privilege)); g.Tables != nil {
			a.printf(", by (%s)", harmless(g.Example.Rule.String()))
		}
		a.printf("\n")
	}
	if len(groups) > most {
		a.printf("  and %s, which --json lists\n", count(len(groups)-most, "more cause"))
	}
}
