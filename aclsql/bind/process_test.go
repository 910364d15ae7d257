package bind_test

import (
	"bufio"
	"context"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// The test binary is also the other process, which binds the database of this DSN.
const childDSN = "ACLSQL_TEST_BIND"

func TestMain(m *testing.M) {
	if dsn := os.Getenv(childDSN); dsn != "" {
		fmt.Println(runChild(dsn))
		return
	}
	m.Run()
}

// runChild prints each step, and then waits for a line or the end of its input.
func runChild(dsn string) string {
	db, err := sql.Open("sqlite", dsn)
	if err != nil {
		return err.Error()
	}
	defer db.Close()
	in := bufio.NewScanner(os.Stdin)
	r, err := bind.Apply(context.Background(), db, file(bindings), bind.Options{Progress: func(step string, _, _ int) {
		fmt.Println(step)
		in.Scan()
	}})
	return fmt.Sprint("changed ", r.Changed, " ", err)
}

func child(t testing.TB, path, query string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), self)
	cmd.Env, cmd.Stderr = append(os.Environ(), childDSN+"=file:"+path+"?"+query), os.Stderr
	return cmd
}

// withDocs returns the tables, not bound, with n more documents that each have a rule.
func withDocs(t testing.TB, query string, n int) acltest.Env {
	t.Helper()
	e := acltest.NewWith(t, acltest.Lazy, query)
	acltest.Exec(t, e.DB, tables+rows)
	acltest.Exec(t, e.DB, `WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i <= ?1)
		INSERT INTO docs SELECT i, 1 + i * 7919 % (2 + ?1 / 20), 1 + i * 7919 % (2 + ?1 / 20), 'draft', 'Document ' || i FROM n`, n)
	acltest.Exec(t, e.DB, `INSERT OR IGNORE INTO users (id) SELECT author_id FROM docs; INSERT OR IGNORE INTO folders (id, org_id) SELECT folder_id, 'a' FROM docs`)
	return e
}

func TestOfSeveralProcessesOneBinds(t *testing.T) {
	t.Parallel()
	e := withDocs(t, acltest.Fast, 200)
	results := make(chan string)
	for range 3 {
		cmd := child(t, e.Path, "_pragma=busy_timeout(1)") // a first bind outlasts any timeout
		go func() {
			out, err := cmd.Output()
			results <- fmt.Sprint(strings.TrimSpace(string(out[max(strings.Index(string(out), "changed"), 0):])), " ", err)
		}()
	}
	equal(t, slices.Sorted(slices.Values([]string{<-results, <-results, <-results})),
		[]string{"changed false <nil> <nil>", "changed false <nil> <nil>", "changed true <nil> <nil>"})
	equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM acl_rules"), []string{"203"})
}

func TestAKilledFirstBindLeavesNothing(t *testing.T) {
	for _, journal := range []string{"WAL", "DELETE"} {
		t.Run(journal, func(t *testing.T) {
			t.Parallel()
			// So small a cache puts the pages of an open transaction in the file.
			query := "_pragma=synchronous(OFF)&_pragma=cache_size(10)&_pragma=journal_mode(" + journal + ")"
			e := withDocs(t, query, acltest.Size(300, 3000))
			before := everything(t, e)
			must(t, e.DB.Close())
			for _, at := range acltest.Size([]string{"finding rules"}, []string{"reading docs", "checking", "finding resources", "finding rules", "writing rules"}) {
				cmd := child(t, e.Path, query)
				in, err := cmd.StdinPipe()
				must(t, err)
				out, err := cmd.StdoutPipe()
				must(t, err)
				must(t, cmd.Start())
				lines := bufio.NewScanner(out)
				for lines.Scan() && lines.Text() != at {
					fmt.Fprintln(in)
				}
				equal(t, lines.Text(), at)
				fmt.Fprintln(in) // it dies in this step, or waiting before the next
				must(t, cmd.Process.Kill())
				_ = cmd.Wait()

				e.DB = acltest.Open(t, "sqlite", e.Path, query)
				equal(t, everything(t, e), before)
				equal(t, acltest.Strings(t, e.DB, "PRAGMA integrity_check"), []string{"ok"})
				must(t, e.DB.Close())
			}
			e.DB = acltest.Open(t, "sqlite", e.Path, query)
			equal(t, apply(t, e, bindings, bind.Options{}).Changed, true)
			equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM acl_rules"), []string{fmt.Sprint(acltest.Size(303, 3003))})
		})
	}
}

func TestACancelledBindLeavesNothing(t *testing.T) {
	t.Parallel()
	e := withDocs(t, acltest.Fast, 10)
	e.DB.SetMaxOpenConns(1)
	before := everything(t, e)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := bind.Apply(ctx, e.DB, file(bindings), bind.Options{Progress: func(step string, _, _ int) {
		if step == "finding rules" {
			cancel()
		}
	}})
	fails(t, err, "context canceled")
	equal(t, everything(t, e), before)
}
