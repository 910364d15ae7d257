package cli

import (
	"bufio"
	"database/sql"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
)

// session runs commands on one database, in this process, which is much quicker than a script.
type session struct {
	*testing.T
	path     string
	db       *sql.DB
	keyboard io.Reader
	out, err string // of the last command
}

func newSession(t *testing.T, policy string) *session {
	t.Helper()
	t.Parallel()
	s := &session{T: t, path: filepath.Join(t.TempDir(), "app.db")}
	var err error
	s.db, err = sql.Open(driverName, s.path+"?_pragma=synchronous(OFF)")
	must(t, err)
	t.Cleanup(func() { _ = s.db.Close() })
	must(t, aclsql.Migrate(t.Context(), s.db))
	s.run(0, "apply", s.file(policy))
	return s
}

func (s *session) file(text string) string {
	path := filepath.Join(s.TempDir(), "input")
	must(s.T, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (s *session) sql(statements string) {
	s.Helper()
	_, err := s.db.ExecContext(s.Context(), statements)
	must(s.T, err)
}

// run splits the command at spaces, and takes the other arguments as they are.
func (s *session) run(status int, command string, more ...string) *session {
	s.Helper()
	var out, errs strings.Builder
	a := &app{progress: &progress{}, out: bufio.NewWriter(&out), errs: &errs, keyboard: s.keyboard}
	got := a.run(s.Context(), append(strings.Fields("--db "+s.path+" "+command), more...))
	if s.out, s.err = out.String(), errs.String(); got != status {
		s.Fatalf("%s: exit status %d, want %d\n%s%s", command, got, status, s.out, s.err)
	}
	return s
}

func (s *session) prints(lines ...string) *session {
	s.Helper()
	if want := strings.Join(lines, "\n") + "\n"; s.out != want {
		s.Errorf("it printed\n%s\nwant\n%s", s.out, want)
	}
	return s
}

// says looks for each text in the output and the notes. One that starts with ! must not be there.
func (s *session) says(texts ...string) *session {
	s.Helper()
	for _, text := range texts {
		if bare, not := strings.CutPrefix(text, "!"); strings.Contains(s.out+s.err, bare) == not {
			s.Errorf("want %q in\n%s%s", text, s.out, s.err)
		}
	}
	return s
}
