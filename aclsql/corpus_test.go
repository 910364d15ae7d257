package aclsql_test

import (
	"slices"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestEveryEntryPointPassesTheCorpus(t *testing.T) {
	acltest.Apart(t, append(slices.Clone(acltest.Everywhere), acltest.Exported), func(t *testing.T, entries []acltest.EntryPoint) {
		acltest.CorpusInParallel(t, entries...)
	})
}

func TestConditionsPassTheCorpus(t *testing.T) {
	t.Parallel()
	acltest.CorpusInParallel(t, acltest.Conditions...)
}

func TestTheCorpusPassesInOneTransactionOnOneConnection(t *testing.T) {
	t.Parallel()
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env {
		e := acltest.NewWith(t, "sqlite", "_pragma=foreign_keys(1)&_pragma=recursive_triggers(1)")
		e.DB.SetMaxOpenConns(1)
		tx := value(e.DB.BeginTx(t.Context(), nil))(t)
		t.Cleanup(func() { _ = tx.Rollback() })
		return e.In(tx)
	})
}

func TestTheCorpusPassesWithoutACache(t *testing.T) {
	t.Parallel()
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env { return acltest.New(t, aclsql.WithCacheSize(0)) })
}

func TestTheCorpusPassesWhenThereAreManyPrivileges(t *testing.T) {
	t.Parallel()
	acltest.CorpusAgain(t, func(t *testing.T) acltest.Env {
		e := acltest.New(t)
		// Only their number matters, and rules for them would not outlive a scenario.
		acltest.Exec(t, e.DB, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40)
			INSERT INTO acl_internal_privileges SELECT 'unused' || i FROM n`)
		return e
	})
}

func TestTheCasesInTheDocsHold(t *testing.T) {
	cases := blocks(t, "decisions.md", "text")
	equal(t, len(cases), 11)
	for _, c := range cases {
		acltest.Script(t, acltest.New(t), c)
	}
}
