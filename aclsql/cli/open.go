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
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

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
	return a.readerWithPast(cmd, do, a.loaded(do))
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
	return sql.Open("sqlite", dsn)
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
	db, err := sql.Open("sqlite", ":memory:")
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
