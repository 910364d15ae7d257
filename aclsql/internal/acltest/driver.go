package acltest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

// Driver tests what could differ from one SQLite driver to the next. query is
// its recommended DSN query, and impatient one with no busy timeout.
func Driver(t *testing.T, driver, query, impatient string) {
	Apart(t, Everywhere, func(t *testing.T, entries []EntryPoint) {
		CorpusAgain(t, func(t *testing.T) Env { return NewWith(t, driver, query) }, entries...)
	})
	t.Run("conditions", func(t *testing.T) {
		t.Parallel()
		CorpusAgain(t, func(t *testing.T) Env { return NewWith(t, driver, query) }, Conditions[0])
		e := NewWith(t, driver, query)
		KeysStayText(t, e.DB, e.ACL, func(cond string) (ids []int, err error) {
			var list []byte
			if err := e.DB.QueryRowContext(t.Context(), "SELECT json_group_array(id) FROM (SELECT id FROM pages WHERE id > ? AND "+cond+" ORDER BY id LIMIT ?)", 0, 99).Scan(&list); err != nil {
				return nil, err
			}
			err = json.Unmarshal(list, &ids)
			return ids, err
		})
	})
	const policy = `
		role 2024-01-01T00:00:00Z
		role ann 2024-01-01T00:00:00Z
		resource 2024-01-01
		resource doc 2024-01-01
		allow * * *
		deny 2024-01-01T00:00:00Z 2024-01-01 2024-01-02T00:00:00.10Z
	`
	const answers = "expect ann doc -2024-01-02T00:00:00.10Z -2024-01-02T00:00:00.10Z +view -*"

	t.Run("a transaction on one connection", func(t *testing.T) {
		e, ctx := NewWith(t, driver, query), t.Context()
		e.DB.SetMaxOpenConns(1)
		Script(t, e, policy)
		tx, err := e.DB.BeginTx(ctx, nil)
		Must(t, err)
		in := e.In(tx)
		Must(t, in.ACL.SetRoleParents(ctx, "ann"))
		if err := in.ACL.Update(ctx, func(a *aclsql.ACL) error { return errors.Join(a.RemoveRole(ctx, "ann"), context.Canceled) }); err == nil {
			t.Error("Update lost its error")
		}
		Script(t, in, "expect ann doc +*", Everywhere...)
		Must(t, tx.Rollback())

		Exec(t, e.DB, `PRAGMA recursive_triggers = ON; PRAGMA trusted_schema = OFF;
			REPLACE INTO acl_roles SELECT * FROM acl_roles; REPLACE INTO acl_resources SELECT * FROM acl_resources`)
		Script(t, e, answers, Everywhere...)
		Must(t, aclsql.MigrateTo(ctx, e.DB, 0))
	})

	Connections(t, driver, query)

	t.Run("writers", func(t *testing.T) {
		e, ctx := NewWith(t, driver, query), t.Context()
		Script(t, e, policy)
		var wg sync.WaitGroup
		for i := range 8 {
			wg.Go(func() {
				if err := e.ACL.AddRole(ctx, fmt.Sprint(i), "ann"); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()

		// While one holds the lock, reading goes on and another is told what to set.
		other := Env{DB: Open(t, driver, e.Path, impatient)}
		other.ACL = NewACL(t, other.DB)
		Must(t, e.ACL.Update(ctx, func(*aclsql.ACL) error {
			Script(t, other, answers, Everywhere...)
			if err := other.ACL.AddRole(ctx, "bob"); !errors.Is(err, aclsql.ErrBusy) {
				t.Errorf("got %v, want ErrBusy", err)
			}
			return nil
		}))
	})
}
