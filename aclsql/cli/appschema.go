package cli

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

var (
	// The marks of goose, sql-migrate, dbmate and tern, which are those that sqlc knows.
	downMark = regexp.MustCompile(`(?im)^\s*(--\s*(\+goose\s+down|\+migrate\s+down|migrate:down)\b|---- create above / drop below ----)`)
	// The sqlite3 shell's .schema prints these, though nobody may create them.
	sqliteTable = regexp.MustCompile(`(?m)^CREATE TABLE sqlite_\w+\(.*\);$`)
	createsOurs = regexp.MustCompile(`(?im)^\s*CREATE TABLE (IF NOT EXISTS )?"?acl_roles\b`)
)

// openSchema runs the application's migrations in a database in memory.
func (a *app) openSchema(ctx context.Context, paths []string) (*sql.DB, error) {
	var files, ups []string
	for _, path := range paths {
		found, err := schemaFiles(path)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	for _, path := range files {
		file, err := a.readText(ctx, path)
		if err != nil {
			return nil, err
		}
		ups = append(ups, sqliteTable.ReplaceAllString(downMark.Split(string(file.Text), 2)[0], ""))
	}
	return inMemory(func(db *sql.DB) error {
		mayUseOurs := slices.ContainsFunc(ups, func(up string) bool { return strings.Contains(strings.ToLower(up), "acl_") })
		if mayUseOurs && !slices.ContainsFunc(ups, createsOurs.MatchString) {
			if err := aclsql.Migrate(ctx, db); err != nil {
				return err
			}
		}
		for i, up := range ups {
			if _, err := db.ExecContext(ctx, up); err != nil {
				return fmt.Errorf("%s: %w\nIf it cannot run on an empty database, give --db with a migrated one instead", files[i], err)
			}
		}
		return nil
	})
}

// schemaFiles orders a folder by version, as goose does, so that 10 follows 9.
func schemaFiles(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		if name := e.Name(); !e.IsDir() && name[0] != '.' && strings.HasSuffix(name, ".sql") && !strings.HasSuffix(name, ".down.sql") {
			files = append(files, filepath.Join(path, name))
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s has no .sql files", path)
	}
	version := func(file string) uint64 {
		digits, _, _ := strings.Cut(filepath.Base(file), "_")
		n, _ := strconv.ParseUint(digits, 10, 64) // those with none keep the order of their names
		return n
	}
	slices.SortStableFunc(files, func(a, b string) int { return cmp.Compare(version(a), version(b)) })
	return files, nil
}
