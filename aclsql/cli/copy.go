package cli

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"modernc.org/sqlite"
)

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
	copied, err := sql.Open("sqlite", dsn)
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
