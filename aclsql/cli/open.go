package cli

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
)

var driverName = "sqlite" // tests wrap it

type openMode int

const (
	reading openMode = iota
	writing
	creating
)

// action is the work of a command, once its policy is open.
type action func(ctx context.Context, acl *aclsql.ACL, args []string) error

// reader completes a command that only reads, from --db or --policy, or from the past.
func (a *app) reader(cmd *cobra.Command, do action) *cobra.Command {
	return a.readerWithPast(cmd, do, func(ctx context.Context, p *past, args []string) error { return a.withLoaded(ctx, p.frozen, args, do) })
}

// readerWithPast is reader for a command that has its own way with --at.
func (a *app) readerWithPast(cmd *cobra.Command, do action, then pastAction) *cobra.Command {
	a.atFlag(cmd)
	a.policyFlag(cmd)
	a.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !a.at.IsZero() {
			return a.withPast(cmd.Context(), args, then)
		}
		return a.with(cmd.Context(), reading, args, do)
	}
	return cmd
}

func (a *app) policyFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.policy, "policy", "", "read this policy `FILE` instead of a database")
	a.encodingFlag(cmd)
}

func (a *app) with(ctx context.Context, mode openMode, args []string, do action) error {
	db, err := a.open(ctx, mode)
	if err != nil {
		return err
	}
	defer db.Close()
	return a.withDB(ctx, db, args, do)
}

func (a *app) withDB(ctx context.Context, db *sql.DB, args []string, do action) error {
	acl, err := aclsql.New(ctx, db)
	if err != nil {
		return a.adviseSchema(ctx, db, err)
	}
	defer acl.Close()
	return suggestStored(ctx, acl, do(ctx, acl, args))
}

// adviseSchema names the database in an error, and the command to run if it needs migrating.
func (a *app) adviseSchema(ctx context.Context, db *sql.DB, err error) error {
	if errors.Is(err, aclsql.ErrSchema) {
		if current, latest, _ := aclsql.SchemaVersion(ctx, db); current == 0 {
			return fmt.Errorf("%s has no aclsql tables: add them with: %s", a.path(), a.migrateCommand())
		} else if current < latest {
			return fmt.Errorf("%s has an older aclsql schema: upgrade it with: %s", a.path(), a.migrateCommand())
		}
	}
	return fmt.Errorf("%s: %w", a.path(), err)
}

func (a *app) path() string { return cmp.Or(a.db, os.Getenv("ACLSQL_DB")) }

func (a *app) migrateCommand() string { return "aclsql migrate --db " + shellWord(a.path()) }

func (a *app) open(ctx context.Context, mode openMode) (*sql.DB, error) {
	path := a.path()
	switch {
	case a.policy != "" && a.db != "":
		return nil, usageError{errors.New("give --db or --policy, not both")}
	case a.policy != "":
		return a.openPolicy(ctx)
	case path == "" && mode == reading:
		return nil, usageError{errors.New("no policy to read: give --db FILE, set ACLSQL_DB, or give a policy file")}
	case path == "":
		return nil, usageError{errors.New("no database: give --db FILE or set ACLSQL_DB")}
	}

	header, err := readHeader(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && (strings.HasPrefix(path, "file:") || path == ":memory:"):
		return nil, fmt.Errorf("%s looks like a DSN: give the path of the file alone", path)
	case errors.Is(err, fs.ErrNotExist) && mode == creating:
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return nil, fmt.Errorf("cannot create %s: %w", path, err)
		}
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist: check the path, or create it with: %s", path, a.migrateCommand())
	case err != nil:
		return nil, err
	case len(header) > 0 && !bytes.HasPrefix(header, []byte("SQLite format 3\x00")):
		return nil, fmt.Errorf("%s is not an SQLite database: check the path, or for a policy file use --policy", path)
	}

	dsn, err := a.dsn(path, header, mode)
	if err != nil {
		return nil, err
	}
	return sql.Open(driverName, dsn)
}

func readHeader(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, 100))
}

// openPolicy loads --policy into a database in memory. It does not run the
// file's tests: explaining a policy matters most when they fail.
func (a *app) openPolicy(ctx context.Context) (*sql.DB, error) {
	file, err := a.readPolicy(ctx, a.policy)
	if err != nil {
		return nil, err
	}
	db, err := a.load(ctx, file.Policy())
	if err != nil {
		_, located := file.Snapshot() // the same problems, with their lines
		return nil, withBoundHint(suggestFrom(file.Policy(), cmp.Or(located, err)))
	}
	return db, nil
}

// inMemory returns a database in memory, once fill has succeeded on it.
func inMemory(fill func(*sql.DB) error) (*sql.DB, error) {
	db, err := sql.Open(driverName, ":memory:")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // each connection would have a database of its own
	if err := fill(db); err != nil {
		_ = db.Close()
		return nil, err
	}
	return db, nil
}

// load puts a policy into a database in memory.
func (a *app) load(ctx context.Context, p aclsql.Policy) (*sql.DB, error) {
	return inMemory(func(db *sql.DB) error {
		if err := aclsql.Migrate(ctx, db); err != nil {
			return err
		}
		acl, err := aclsql.New(ctx, db)
		if err != nil {
			return err
		}
		defer acl.Close()
		a.progress.start("loading")
		defer a.progress.stop()
		_, err = acl.Apply(ctx, p, aclsql.ApplyOptions{Progress: a.progress.count})
		return err
	})
}

// dsn says how to open a database so that no file is left beside it.
func (a *app) dsn(path string, header []byte, mode openMode) (string, error) {
	query := url.Values{"mode": {[]string{"ro", "rw", "rwc"}[mode]}, "_pragma": {"busy_timeout(10000)"}}
	query.Add("_pragma", "foreign_keys(1)") // the application may have some on our tables

	// To read a WAL database that nobody has open, SQLite makes two files beside
	// it, and only a connection that can write removes them again.
	const walFormat = 2
	if target, err := filepath.EvalSymlinks(path); err == nil && len(header) > 18 && header[18] == walFormat && !hasLog(target) {
		switch err := writable(target); {
		case err == nil && mode == reading:
			query.Set("mode", "rw")
			query.Add("_pragma", "query_only(1)")
		case err == nil:
		case mode != reading:
			return "", err
		case a.serving:
			return "", fmt.Errorf("%s is in WAL mode and you cannot write to it, so keeping it open could lock its owner out: run this as the owner", path)
		default:
			// Those files would be ours, and would lock the owner out. So read with no lock, and look afterwards.
			query.Set("immutable", "1")
			if a.unchanged, err = watch(target); err != nil {
				return "", err
			}
		}
	}
	return fileDSN(path, query)
}

func fileDSN(path string, query url.Values) (string, error) {
	abs, err := filepath.Abs(path)
	dsn := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/"), RawQuery: query.Encode()}
	return dsn.String(), err
}

func hasLog(path string) bool {
	_, err := os.Stat(path + "-wal")
	return !errors.Is(err, fs.ErrNotExist)
}

func writable(path string) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// watch returns a check that nobody has written to a WAL database since now.
func watch(path string) (func() error, error) {
	before, err := os.Stat(path)
	return func() error {
		logged := hasLog(path) // first, since a log that has gone is in the file
		if now, err := os.Stat(path); err != nil || logged || !now.ModTime().Equal(before.ModTime()) || now.Size() != before.Size() {
			return fmt.Errorf("%s changed while it was being read, so the answer may be wrong: run the command again", path)
		}
		return nil
	}, err
}

// onCopy runs do on a temporary copy of the database, which it only reads. do must
// not print: a closed pipe would end the process, and leave the copy behind.
func (a *app) onCopy(ctx context.Context, do func(*sql.DB) error) error {
	db, err := a.open(ctx, reading)
	if err != nil {
		return err
	}
	defer db.Close()
	return a.onCopyOf(ctx, db, do)
}

func (a *app) onCopyOf(ctx context.Context, db *sql.DB, do func(*sql.DB) error) error {
	dir, err := os.MkdirTemp("", "aclsql-") // which only its owner can read
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	dsn, err := fileDSN(filepath.Join(dir, "copy.db"), url.Values{"_pragma": {"foreign_keys(1)", "synchronous(OFF)", "journal_mode(MEMORY)"}})
	if err != nil {
		return err
	}
	a.progress.start("copying")
	if err := backUp(ctx, db, dsn); err != nil {
		return fmt.Errorf("copying %s into %s: %w", a.path(), os.TempDir(), err)
	}
	copied, err := sql.Open(driverName, dsn)
	if err != nil {
		return err
	}
	defer copied.Close()
	copied.SetMaxOpenConns(1) // leaving WAL mode needs the file to itself
	return do(copied)
}

// backUp copies pages. VACUUM INTO would build each index again, and so would
// need the collations and functions that only the application has.
func backUp(ctx context.Context, db *sql.DB, dsn string) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(driverConn any) error {
		source, ok := driverConn.(interface {
			NewBackup(string) (*sqlite.Backup, error)
		})
		if !ok {
			return errors.New("the driver cannot make a backup")
		}
		backup, err := source.NewBackup(dsn)
		if err != nil {
			return err
		}
		_, err = backup.Step(-1) // in one step, since a write between two would start it again
		return cmp.Or(err, backup.Finish())
	})
}
