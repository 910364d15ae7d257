package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// past is the policy as of --at. The library judges ends by today's clock, so
// questions go to the frozen policy, and the times are put back for output.
type past struct {
	exact, frozen aclsql.Policy
	ends          access.Times // those that were still to come
}

// pastAction is the work of a command under --at.
type pastAction func(ctx context.Context, p *past, args []string) error

// present is the time by which output tells what has ended. --at moves it.
var present = time.Now

func (a *app) atFlag(cmd *cobra.Command) {
	momentFlag(cmd, &a.at, "at", "use the policy as it was at this `TIME`, or a span ago such as 7d; needs the history")
}

var errNoPastInAFile = usageError{errors.New("--at needs a database: a policy file has no history")}

// withPast is with for --at. The database is closed before the work begins.
func (a *app) withPast(ctx context.Context, args []string, do pastAction) error {
	if a.policy != "" {
		return errNoPastInAFile
	}
	a.noteMoments(a.at)
	var inPlace map[string]string
	p := &past{}
	err := a.with(ctx, reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
		if p.exact, err = a.exportAt(ctx, acl, a.at.Time); err == nil {
			inPlace, err = acl.TablesInPlace(ctx)
		}
		return err
	})
	if err == nil && a.unchanged != nil { // a later change does not matter
		err, a.unchanged = a.unchanged(), nil
	}
	if err != nil {
		return err
	}
	a.past, present = p, func() time.Time { return a.at.Time }
	p.frozen, p.ends = p.exact.FrozenAt(a.at.Time), access.TimesOf(p.exact.Expiries)
	maps.DeleteFunc(p.ends, func(_ aclsql.EntryKey, until time.Time) bool { return ended(until) })

	err = do(ctx, p, args)
	if explained := access.NotInThePast(inPlace, err); explained != err { //nolint:errorlint // whether it is the very same
		return explained
	}
	if errors.As(err, new(*aclsql.NameError)) && !errors.As(err, new(*policyfile.TestError)) {
		return fmt.Errorf("as of %s: %w", exactStamp(a.at.Time), suggestFrom(p.exact, err))
	}
	return err
}

func (a *app) exportAt(ctx context.Context, acl *aclsql.ACL, at time.Time) (aclsql.Policy, error) {
	a.progress.start("reading the history")
	p, err := acl.ExportAt(ctx, at)
	if errors.Is(err, aclsql.ErrNoHistory) {
		if s, failed := readHistoryStatus(ctx, acl); failed == nil && !s.started {
			err = fmt.Errorf("%w\nTo record changes from now on, run 'aclsql history start'", err)
		}
	}
	return p, err
}

// withLoaded runs an action that needs a database on the past, which is slow for a large policy.
func (a *app) withLoaded(ctx context.Context, p aclsql.Policy, args []string, do action) error {
	db, err := a.load(ctx, p)
	if err != nil {
		return err
	}
	defer db.Close()
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return err
	}
	defer acl.Close()
	return do(ctx, acl, args)
}
