package cli

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/generate"
)

func (a *app) generateCmd() *cobra.Command {
	var (
		bindings, policy, pkg, output string
		schemas                       []string
	)
	cmd := a.withArgs(&cobra.Command{
		Use:   "generate",
		Short: "Write Go constants and functions for the names of a policy",
		Long: `Write Go for the names in a bindings file and a policy file, so that a mistyped
name does not compile: a constant for each privilege, bundle, role and resource,
the list for aclsql.WithPrivileges, and a function for each name with a {column}.

The types of the columns come from --schema or --db ($ACLSQL_DB is not used).`,
		Example: `  aclsql generate --bindings bindings.yaml --policy policy.yaml --schema migrations --package names -o names/names.go
  aclsql generate --bindings bindings.yaml --db app.db --package names`,
	})
	cmd.Flags().StringVar(&bindings, "bindings", "", "the bindings `FILE`")
	cmd.Flags().StringVar(&policy, "policy", "", "the policy `FILE`, if there is one")
	cmd.Flags().StringArrayVar(&schemas, "schema", nil, "a folder of migrations or an .sql file at `PATH` that creates your tables; may be repeated")
	cmd.Flags().StringVar(&pkg, "package", "", "the `NAME` of the Go package (default $GOPACKAGE, which go generate sets)")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write this `FILE` instead of standard output")
	a.encodingFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx, in := cmd.Context(), generate.Input{Package: cmp.Or(pkg, os.Getenv("GOPACKAGE"))}
		err := refuseEmpty(cmd, "package", "output")
		switch {
		case err != nil:
			return err
		case bindings == "":
			return usageError{errors.New("no bindings: give --bindings FILE")}
		case in.Package == "":
			return usageError{errors.New("no package: give --package NAME, or run this from go generate")}
		case (len(schemas) == 0) == (a.db == ""):
			return usageError{errors.New("the types of the columns must come from one place: give either --schema with your migrations, or --db FILE")}
		}
		if in.Bindings, err = a.readText(ctx, bindings); err != nil {
			return err
		}
		if policy != "" {
			file, err := a.readPolicy(ctx, policy)
			if err != nil {
				return err
			}
			in.Policy = file.Policy()
		}
		source, err := a.generate(ctx, schemas, in)
		if err != nil {
			return err
		}
		if output == "" || output == "-" {
			a.printf("%s", source)
			return nil
		}
		return replaceGenerated(output, source)
	}
	return cmd
}

func (a *app) generate(ctx context.Context, schemas []string, in generate.Input) (source []byte, err error) {
	var db *sql.DB
	if len(schemas) > 0 {
		db, err = a.openSchema(ctx, schemas)
	} else {
		db, err = a.open(ctx, reading)
	}
	if err != nil {
		return nil, err
	}
	defer db.Close()
	if source, err = generate.Source(ctx, db, in); err == nil && a.unchanged != nil {
		err = a.unchanged() // run looks too, but only once the file is written
	}
	return source, err
}

var generatedMark = regexp.MustCompile(`(?m)^// Code generated .* DO NOT EDIT\.\r?$`)

// replaceGenerated writes a file whole or not at all, and never over one that a person wrote.
func replaceGenerated(path string, source []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not an ordinary file: give -o the name of a .go file", path)
	}
	switch old, err := os.ReadFile(path); {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case bytes.Equal(old, source):
		return nil
	case len(old) > 0 && !generatedMark.Match(old):
		return fmt.Errorf("%s is not a generated file: choose another name, or delete it first", path)
	}
	const folderMode, fileMode = 0o755, 0o644 // source is for all to read
	if err := os.MkdirAll(filepath.Dir(path), folderMode); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".aclsql-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(source)
	if err := cmp.Or(err, f.Chmod(fileMode), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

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
