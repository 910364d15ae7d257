package main

import (
	"database/sql"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pressly/goose/v3"
	_ "modernc.org/sqlite"
)

func TestTheMigrationsAgreeWithTheSource(t *testing.T) {
	dir := os.DirFS("../../../schema")
	name, want, err := next(dir)
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := fs.ReadFile(dir, name); string(got) != want {
		t.Errorf("schema/%s is out of date: run go generate ./...", name)
	}
}

const (
	first = `CREATE TABLE acl_state (schema_version INTEGER, revision INTEGER);
CREATE VIEW v AS SELECT 1 AS n;
CREATE TRIGGER on_v INSTEAD OF INSERT ON v BEGIN SELECT 1;
END;
CREATE INDEX i ON acl_state (revision);
`
	handWritten = "-- +goose Up\n" + marker + "INSERT INTO added VALUES (7);\n-- +goose Down\n" + marker
)

func folder(source, part string) fstest.MapFS {
	dir := fstest.MapFS{
		"00001_first.sql": {Data: []byte("-- +goose Up\n-- +goose StatementBegin\n" + first + "INSERT INTO acl_state VALUES (1, 0);\n-- +goose StatementEnd\n")},
		"source/a.sql":    {Data: []byte(source)},
	}
	if part != "" {
		dir["next/00002_second.sql"] = &fstest.MapFile{Data: []byte(part)}
	}
	return dir
}

func TestTheNextMigrationGoesUpToTheSourceAndDownAgain(t *testing.T) {
	source := strings.NewReplacer("1 AS n", "n FROM added", "CREATE INDEX i ON acl_state (revision)", "CREATE TABLE added (n)").Replace(first)
	dir := folder(source, handWritten)
	name, text, err := next(dir)
	if err != nil {
		t.Fatal(err)
	}
	dir[name] = &fstest.MapFile{Data: []byte(text)}
	db, err := sql.Open("sqlite", t.TempDir()+"/app.db")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	provider, err := goose.NewProvider(goose.DialectSQLite3, db, dir)
	if err != nil {
		t.Fatal(err)
	}
	expect := func(want string, migrated error) {
		t.Helper()
		var got string
		err := db.QueryRowContext(t.Context(), `SELECT (SELECT schema_version FROM acl_state) || ' ' || (SELECT n FROM v) || ' ' || group_concat(name ORDER BY name)
			FROM sqlite_schema WHERE tbl_name NOT IN ('goose_db_version', 'sqlite_sequence')`).Scan(&got)
		if migrated != nil || err != nil || got != want {
			t.Errorf("got %q, %v, %v; want %q", got, migrated, err, want)
		}
	}
	_, err = provider.Up(t.Context())
	expect("2 7 acl_state,added,on_v,v", err)
	_, err = provider.Down(t.Context())
	expect("1 1 acl_state,i,on_v,v", err)
}

func TestASourceThatNoMigrationCanReachIsRefused(t *testing.T) {
	for want, dir := range map[string]fstest.MapFS{
		"next/00002_TOPIC.sql":           folder(strings.Replace(first, "1 AS n", "2 AS n", 1), ""),
		"table acl_state cannot change":  folder(strings.Replace(first, "INTEGER)", "INTEGER, more TEXT)", 1), handWritten),
		"defines acl_state twice":        folder(first+first, handWritten),
		"needs this line once in each h": folder(first, "-- +goose Up\n"+marker),
	} {
		if _, _, err := next(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
