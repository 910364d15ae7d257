package cli

import (
	"bufio"
	"context"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// sampled puts one question in so many to a command, since each run opens the database.
func sampled(name string, args func(acltest.Question) []string, read func(q acltest.Question, status int, out, errs string) acltest.Verdict) acltest.EntryPoint {
	asked, every := 0, acltest.Size(307, 101)
	return acltest.EntryPoint{Name: name, Static: true, Begin: func(ctx context.Context, e acltest.Env, _ []acltest.Case) (acltest.Ask, error) {
		return func(q acltest.Question) (acltest.Verdict, error) {
			if asked++; asked%every != 0 {
				return acltest.Unasked, nil
			}
			var out, errs strings.Builder
			a := &app{progress: &progress{}, out: bufio.NewWriter(&out), errs: &errs}
			status := a.run(ctx, append([]string{name, "--db", e.Path, "--literal"}, args(q)...))
			return read(q, status, out.String(), errs.String()), nil
		}, nil
	}}
}

func TestTheCommandPassesTheCorpus(t *testing.T) {
	t.Parallel()
	acltest.Corpus(t, func(t *testing.T) acltest.Env { return acltest.New(t) },
		sampled("explain", func(q acltest.Question) []string { return []string{q.Role, q.Resource, q.Privilege} },
			func(_ acltest.Question, status int, _, errs string) acltest.Verdict {
				switch {
				case status < 2:
					return acltest.Of(status == 0)
				case strings.Contains(errs, "depends on the assertion"):
					return acltest.Conditional
				}
				return acltest.Verdict(errs)
			}),
		sampled("who-can", func(q acltest.Question) []string { return []string{q.Resource, q.Privilege} },
			func(q acltest.Question, status int, out, errs string) acltest.Verdict {
				switch rows := strings.Split(out, "\n"); {
				case status != 0:
					return acltest.Verdict("failed: " + errs)
				case q.Role == aclsql.All:
					return acltest.Unasked
				case slices.Contains(rows, strconv.Quote(q.Role)+" "+conditionalMark):
					return acltest.Conditional
				default:
					return acltest.Of(slices.Contains(rows, q.Role))
				}
			}))
}
