package cli

import (
	"database/sql"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/aclsql/acl/aclsql"
)

func TestADryRunOfAFileFromWindowsNeedsNoLockAndPrintsOnceItsCopyHasGone(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "app.db")
	db, err := sql.Open("sqlite", path+"?_pragma=synchronous(OFF)")
	must(t, err)
	defer db.Close()
	must(t, aclsql.Migrate(t.Context(), db))
	_, err = db.ExecContext(t.Context(), "CREATE TABLE users (id INTEGER PRIMARY KEY); INSERT INTO users VALUES (1)")
	must(t, err)
	tx, err := db.BeginTx(t.Context(), nil)
	must(t, err)
	defer tx.Rollback()
	_, err = tx.ExecContext(t.Context(), "INSERT INTO users VALUES (2)")
	must(t, err)
	must(t, os.Chmod(path, 0o400))

	text, err := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String("tables:\r\n- {table: users, roles: [{name: 'é/{id}'}]}\r\n\x1a")
	must(t, err)
	cmd := command(t, "bind", "-", "--dry-run", "--db", path)
	temp := t.TempDir()
	cmd.Stdin, cmd.Env, cmd.Stderr = strings.NewReader(text), append(os.Environ(), "TMPDIR="+temp), os.Stderr
	pipe, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = pipe.Read(make([]byte, 1))
	must(t, err)
	if left, err := os.ReadDir(temp); err != nil || len(left) > 0 {
		t.Errorf("`| head` would leave %v behind (%v)", left, err)
	}
	out, err := io.ReadAll(pipe)
	must(t, err)
	if err := cmd.Wait(); err != nil || !strings.Contains(string(out), "Rows: 1 added, 0 changed, 0 removed\n  + role é/1\n") {
		t.Errorf("%v: it ended with %s", err, out[max(0, len(out)-500):])
	}
}
