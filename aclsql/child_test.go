package aclsql_test

import (
	"bufio"
	"context"
	"database/sql"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

// The test binary is also the other process in the tests that need one.
const childJob, childDB = "ACLSQL_TEST_JOB", "ACLSQL_TEST_DSN"

type child struct {
	*exec.Cmd
	in  io.WriteCloser
	out *bufio.Scanner
}

// startChild returns once the process is up. It begins its job on the first line it is sent.
func startChild(t *testing.T, job, dsn string) child {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), value(os.Executable())(t))
	cmd.Env = append(os.Environ(), childJob+"="+job, childDB+"="+dsn)
	cmd.Stderr = os.Stderr
	c := child{cmd, value(cmd.StdinPipe())(t), bufio.NewScanner(value(cmd.StdoutPipe())(t))}
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill(); _ = cmd.Wait() })
	equal(t, c.line(), "ready")
	return c
}

func (c child) send(line string) { fmt.Fprintln(c.in, line) }

// line returns "" once the process has ended.
func (c child) line() string {
	c.out.Scan()
	return c.out.Text()
}

func runChild(job, dsn string) int {
	fmt.Println("ready")
	in := bufio.NewScanner(os.Stdin)
	in.Scan()
	db, err := sql.Open("sqlite", dsn)
	if err == nil {
		err = doJob(context.Background(), db, job, in)
	}
	if err != nil {
		fmt.Println("failed:", err)
		return 1
	}
	return 0
}

// doJob prints a line after each step that has returned.
func doJob(ctx context.Context, db *sql.DB, job string, in *bufio.Scanner) error {
	if err := aclsql.Migrate(ctx, db); err != nil || job == "migrate" {
		if err == nil {
			fmt.Println("migrated")
		}
		return err
	}
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return err
	}
	name := in.Text()
	for i := 0; err == nil; i++ {
		fmt.Println(i)
		switch job {
		case "up and down":
			err = aclsql.MigrateTo(ctx, db, 0)
			if err == nil {
				err = aclsql.Migrate(ctx, db)
			}
		case "write":
			err = singleWrite(ctx, acl, i)
		case "apply":
			_, err = acl.Apply(ctx, generation(i+1), aclsql.ApplyOptions{Prune: true})
		case "toggle": // each line is "allow" or "revoke"; other rows change alongside
			if !in.Scan() {
				return nil
			}
			if err = acl.AddRole(ctx, fmt.Sprint(name, "-", i), "staff"); err == nil {
				err = toggle(ctx, acl, name, i/2, in.Text() == "allow")
			}
		}
	}
	return err
}

// singleWrite is step i of an endless series of calls, each of several rows.
func singleWrite(ctx context.Context, acl *aclsql.ACL, i int) error {
	name := fmt.Sprint("n", i/5)
	switch i % 5 {
	case 0:
		return acl.AddRole(ctx, name, "guest", "staff", "editor")
	case 1:
		return acl.AddResource(ctx, name, "news")
	case 2:
		return acl.Allow(ctx, name, name, strings.Fields("a b c d e f")...)
	case 3:
		return acl.RenameRole(ctx, name, name+"'")
	}
	return acl.RemoveResource(ctx, name)
}

// generation is a policy that has few rows in common with the one before.
func generation(n int) (p aclsql.Policy) {
	for i := range 60 {
		name := fmt.Sprintf("%04d", 45*n+i)
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name})
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: all})
		p.Rules = append(p.Rules, rule(fmt.Sprint("allow ", name, " ", name, " p", n)))
	}
	return p
}

// toggle grants or revokes name's access to the resource name, in a different way each round.
func toggle(ctx context.Context, acl *aclsql.ACL, name string, round int, allow bool) error {
	switch way := round % 3; {
	case way == 0 && allow:
		return acl.Allow(ctx, name, name, "use")
	case way == 0:
		return acl.RemoveAllow(ctx, name, name, "use")
	case way == 1 && allow:
		return acl.SetRoleParents(ctx, name+"-group", "users")
	case way == 1:
		return acl.SetRoleParents(ctx, name+"-group")
	case allow:
		return acl.MoveResource(ctx, name+"-folder", "open")
	}
	return acl.MoveResource(ctx, name+"-folder", all)
}
