//go:build unix

package cli

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// walDatabase is closed, and allows everything. Anyone may write to its folder.
func walDatabase(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.Chmod(filepath.Dir(dir), 0o755))
	must(t, os.Chmod(dir, 0o777))
	path := filepath.Join(dir, "app.db")
	must(t, command(t, "migrate", "--db", path).Run())
	execute(t, path, "PRAGMA journal_mode = WAL; INSERT INTO acl_rules VALUES ('*', '*', '*', 'allow', NULL)")
	return path
}

func execute(t *testing.T, path, statements string) {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	must(t, err)
	_, err = db.ExecContext(t.Context(), statements)
	must(t, err)
	must(t, db.Close())
}

func TestAUserWhoCannotWriteLeavesNoFileToLockTheOwnerOut(t *testing.T) {
	path := walDatabase(t)
	must(t, os.Chmod(path, 0o444))
	// A copy, since the other user cannot reach the test's own binary.
	self, err := os.Executable()
	must(t, err)
	binary, err := os.ReadFile(self)
	must(t, err)
	program := filepath.Join(filepath.Dir(filepath.Dir(path)), "aclsql")
	must(t, os.WriteFile(program, binary, 0o755))

	for args, want := range map[string]string{"check *": "allowed", "role add ann": "permission denied", "inspect": "run this as the owner"} {
		cmd := exec.CommandContext(t.Context(), program, append(strings.Fields(args), "--db", path)...)
		if cmd.Dir = filepath.Dir(path); os.Geteuid() == 0 { // permissions do not bind root
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		out, err := cmd.CombinedOutput()
		if left, _ := filepath.Glob(path + "-*"); !strings.Contains(string(out), want) || len(left) > 0 {
			t.Errorf("%s printed %q (%v) and left %v", args, out, err, left)
		}
	}
}

func TestAReadWithNoLockNoticesAWrite(t *testing.T) {
	path := walDatabase(t)
	unchanged, err := watch(path)
	must(t, err)
	must(t, unchanged())
	execute(t, path, "CREATE TABLE notes (text)")
	if unchanged() == nil {
		t.Error("the write went unnoticed")
	}
}
