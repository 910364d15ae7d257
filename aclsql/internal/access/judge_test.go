package access

import (
	"context"
	"fmt"
	"testing"
	"time"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var verdicts = map[Verdict]acltest.Verdict{Allowed: acltest.Allow, Denied: acltest.Deny, Conditional: acltest.Conditional}

// inMemory asks the judge of a part of the policy, as a question about the past does.
func inMemory(name string, part func(aclsql.Policy, acltest.Question) aclsql.Policy) acltest.EntryPoint {
	return acltest.EntryPoint{Name: name, Static: true, Begin: func(ctx context.Context, e acltest.Env, _ []acltest.Case) (acltest.Ask, error) {
		p, err := e.ACL.Export(ctx)
		p = p.FrozenAt(time.Now())
		return func(q acltest.Question) (acltest.Verdict, error) {
			j, err := At(part(p, q), time.Now())
			if err != nil {
				return "", err
			}
			if kept, _ := j.HasResource(ctx, q.Resource); !kept && q.Resource != aclsql.All {
				return acltest.Deny, nil // a listing would leave it out
			}
			x, err := j.Why(ctx, q.Request())
			if err != nil {
				return "", err
			}
			answers, err := j.Answers(ctx, q.Request())
			if err == nil && (answers[0].Verdict != x.Verdict || (x.Depends.Assertion != "") != (x.Verdict == Conditional)) {
				err = fmt.Errorf("%+v does not fit %+v", x, answers)
			}
			return verdicts[x.Verdict], err
		}, err
	}}
}

func TestTheJudgeOfAPartOfAPolicyPassesTheCorpus(t *testing.T) {
	acltest.Corpus(t, func(t *testing.T) acltest.Env { return acltest.New(t) },
		inMemory("ForRoles", func(p aclsql.Policy, q acltest.Question) aclsql.Policy { return ForRoles(p, []string{q.Role}) }),
		inMemory("ForResources", func(p aclsql.Policy, q acltest.Question) aclsql.Policy { return ForResources(p, []string{q.Resource}) }))
}
