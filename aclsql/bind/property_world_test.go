package bind_test

import (
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// side is a database with one connection, which keeps its statements compiled.
type side struct {
	t     testing.TB
	db    *sql.DB
	stmts map[string]*sql.Stmt
}

func (s side) prepared(text string) *sql.Stmt {
	if s.stmts[text] == nil {
		stmt, err := s.db.Prepare(text) //nolint:sqlclosecheck,noctx // closes with the database
		must(s.t, err)
		s.stmts[text] = stmt
	}
	return s.stmts[text]
}

// try returns changes() and last_insert_rowid().
func (s side) try(text string, args ...any) (string, error) {
	result, err := s.prepared(text).Exec(args...) //nolint:noctx,sqlclosecheck // the statement is kept, and a context costs a goroutine each time
	if err != nil {
		return "", err
	}
	changes, _ := result.RowsAffected()
	last, _ := result.LastInsertId()
	return fmt.Sprint(changes, last), nil
}

func (s side) exec(texts ...string) {
	for _, text := range texts {
		must(s.t, errOf(s.try(text)))
	}
}

// lines returns the one column of a query, sorted.
func (s side) lines(query string) []string {
	var text sql.NullString
	must(s.t, s.prepared("WITH q(line) AS ("+query+") SELECT group_concat(line, char(10)) FROM q").QueryRow().Scan(&text)) //nolint:noctx,sqlclosecheck // as above
	return slices.Sorted(strings.FieldsFuncSeq(text.String, func(r rune) bool { return r == '\n' }))
}

func rowText(table, row string) string {
	return "'" + table + "' || '|' || ifnull(" + row + strings.Join(columns, ", '~') || '|' || ifnull("+row) + ", '~')"
}

var allRows = func() string {
	var parts []string
	for _, table := range tableNames {
		parts = append(parts, "SELECT "+rowText(table, "")+" FROM "+table)
	}
	return strings.Join(parts, " UNION ALL ")
}()

// storedForbids splits each into what was set by hand and what rows give. It must last as long as either.
const storedForbids = `WITH f AS (SELECT role, resource, ifnull(until, '~') AS stored,
		(SELECT max(ifnull(until, '~')) FROM acl_internal_bound_forbids WHERE role = k.role AND resource = k.resource) AS claimed,
		(SELECT ifnull(until, '~') FROM acl_internal_covered_forbids WHERE role = k.role AND resource = k.resource) AS covered FROM acl_forbids k)
	SELECT printf('rules|%s|%s|forbid|deny|%s|0', role, resource, nullif(ifnull(covered, stored), '~')) FROM f WHERE claimed IS NULL OR covered NOTNULL
	UNION ALL SELECT printf('rules|%s|%s|barred|deny|%s|0', role, resource, iif(stored = max(claimed, ifnull(covered, '')), nullif(claimed, '~'), 'wrong')) FROM f WHERE claimed NOTNULL
	UNION ALL SELECT printf('stray|%s|%s||||0', role, resource) FROM acl_internal_covered_forbids WHERE (role, resource) NOT IN (SELECT role, resource FROM f WHERE claimed NOTNULL)`

func (s side) policy() facts {
	p := facts{}
	for _, line := range s.lines(`SELECT printf('roles|%s|||||0', name) FROM acl_roles
		UNION ALL SELECT printf('resources|%s|||%s||0', name, parent) FROM acl_resources
		UNION ALL SELECT printf('parents|%s|%s|||%s|%d', role, parent, until, position) FROM acl_role_parents FULL JOIN acl_parent_expiry USING (role, parent)
		UNION ALL SELECT printf('rules|%s|%s|%s|%s|%s|0', role, resource, privilege, effect, until) FROM acl_rules FULL JOIN acl_rule_expiry USING (role, resource, privilege)
		UNION ALL SELECT printf('bundles|%s|%s||||0', bundle, privilege) FROM acl_bundles
		UNION ALL SELECT * FROM (` + storedForbids + `)`) {
		f := strings.Split(line, "|")
		place, _ := strconv.Atoi(f[6])
		p[key{f[0], f[1], f[2], f[3]}] = fact{f[4], f[5], place}
	}
	return p
}

// world is a bound database, its unbound twin, and the model of both.
type world struct {
	dice
	state
	bound, twin side
	file        []entry
	primary     map[string][]string
	shapes      []shape
	ids         []any
	own         bool     // the application has triggers
	lax         int      // one in so many rules set by hand is a deny
	shell       []string // the command, with the pragmas, if it is to write now and then
	depth       int      // of savepoints, which the shell would not see
	serial      int
	setup, log  []string
	tally       map[string]int
}

func newWorld(t testing.TB, seed uint64) *world {
	w := &world{dice: dice{rand.New(rand.NewPCG(seed, 0))}, tally: map[string]int{}, ids: []any{1, 2, 3, 4, 5, 6}}
	pragmas := fmt.Sprintf("&_pragma=recursive_triggers(%d)&_pragma=foreign_keys(%d)&_pragma=temp_store(2)", seed%2, 1-(seed+1)/2%2)
	e := acltest.NewWith(t, acltest.Lazy, acltest.Fast)
	w.bound = side{t, acltest.Open(t, "sqlite", e.Path, acltest.Fast+pragmas), map[string]*sql.Stmt{}}
	w.twin = side{t, acltest.Open(t, "sqlite", ":memory:", pragmas[1:]), map[string]*sql.Stmt{}}
	w.bound.db.SetMaxOpenConns(1)
	w.twin.db.SetMaxOpenConns(1)
	if w.lax = pick(w.dice, 2, 4, 12); seed%3 == 0 {
		if program, err := exec.LookPath("sqlite3"); err == nil || acltest.Long() {
			w.shell = []string{program, "-init", os.DevNull, "-bail", e.Path,
				fmt.Sprintf("PRAGMA synchronous = OFF; PRAGMA trusted_schema = OFF; PRAGMA recursive_triggers = %d; PRAGMA foreign_keys = %d", seed%2, 1-(seed+1)/2%2)}
		}
	}
	keyType := pick(w.dice, "INTEGER", "INTEGER", "TEXT")
	if keyType == "TEXT" {
		w.ids = []any{"1", "2", "3", "a", "A", "b"}
	}
	w.file = w.entries()
	w.setup = []string{pragmas}
	schema, primary := w.schema(keyType)
	w.primary = primary
	w.define(schema)
	w.bound.exec("INSERT INTO acl_roles VALUES ('staff')", "INSERT INTO acl_resources VALUES ('top', NULL)")
	w.hand = facts{role("staff"): {}, resource("top"): {}}
	w.policy = w.hand

	// Triggers fire from the newest to the oldest, so some of the application's come before ours and some after.
	w.own = w.oneIn(2)
	order := w.Perm(len(ownTriggers))
	for i, n := range order[:4] {
		if i == 2 {
			must(t, errOf(bind.Apply(t.Context(), w.bound.db, file(yamlOf(w.file)), bind.Options{})))
			w.setup = append(w.setup, "-- bound here")
		}
		if w.own {
			w.define(fmt.Sprintf("CREATE TRIGGER own_%d %s", n, ownTriggers[n]))
		}
	}
	w.twin.exec("CREATE TABLE written (line)")
	update := func(table string) shape {
		return w.update(table, slices.Contains(w.twin.lines("SELECT name FROM pragma_table_list WHERE NOT wr"), table))
	}
	for _, table := range tableNames {
		for _, event := range []string{"INSERT", "UPDATE"} {
			w.twin.exec(fmt.Sprintf("CREATE TRIGGER %s_%s AFTER %[2]s ON %[1]s BEGIN INSERT INTO written VALUES (%[3]s); END", table, event, rowText(table, "NEW.")))
		}
		w.shapes = append(w.shapes, w.insert(table), update(table))
	}
	w.shapes = append(w.shapes, w.insert(pick(w.dice, tableNames...)), update(pick(w.dice, tableNames[:3]...)), update("folders"))
	for _, i := range w.Perm(len(tableNames))[:3] {
		w.shapes = append(w.shapes, w.remove(tableNames[i]))
	}
	return w
}

func (w *world) define(text string) {
	w.setup = append(w.setup, text)
	acltest.Exec(w.bound.t, w.bound.db, text)
	acltest.Exec(w.twin.t, w.twin.db, text)
}

// statement returns a shape with values for it.
func (w *world) statement() (s shape, args []any) {
	if s = pick(w.dice, w.shapes...); strings.HasPrefix(s.text, "DELETE") && s.many {
		s = pick(w.dice, w.shapes...) // less often, or the tables would stay empty
	}
	rows := slices.DeleteFunc(slices.Clone(w.rows), func(row string) bool { return !strings.HasPrefix(row, s.table) })
	some := func() []string { return strings.Split(pick(w.dice, rows...), "|")[1:] }
	var like []string // a row to copy from, so that several give the same
	if len(rows) > 0 && w.oneIn(4) {
		like = some()
	}
	for _, param := range s.params {
		switch i := slices.Index(columns, param); {
		case param == "uid":
			w.serial++
			args = append(args, w.serial)
		case param == "row":
			uid := 0
			if len(rows) > 0 {
				uid, _ = strconv.Atoi(some()[6])
			}
			args = append(args, uid)
		case like != nil && (param == "ref" || param == "who" || param == "level") && like[i] != null:
			args = append(args, like[i])
		default:
			args = append(args, w.value(param, w.ids))
		}
	}
	w.log = append(w.log, fmt.Sprint(s.text, " ", args))
	return s, args
}

// inShell runs a statement in the sqlite3 shell, which is another version of SQLite.
func (w *world) inShell(text string, args []any) error {
	for _, arg := range args {
		literal := fmt.Sprint(arg)
		switch arg := arg.(type) {
		case nil:
			literal = "NULL"
		case string:
			literal = "'" + arg + "'"
		}
		text = strings.Replace(text, "?", literal, 1)
	}
	w.log[len(w.log)-1] += " in the shell"
	if out, err := exec.CommandContext(w.bound.t.Context(), w.shell[0], append(w.shell[1:], text)...).CombinedOutput(); err != nil {
		return errors.Join(err, errors.New(string(out)))
	}
	return nil
}

// sameRows returns the claims so far, with those of a replaced row passed to the row that has its primary key.
func (w *world) sameRows(rows, written []string, after []claim, busy bool) []claim {
	keys, left := map[string]string{}, map[string]bool{}
	read := func(row string) (uid, key string) {
		fields := strings.Split(row, "|")
		for _, column := range w.primary[fields[0]] {
			key += fields[0] + fields[1+slices.Index(columns, column)] + "|"
		}
		if strings.Contains(key, null) {
			key = ""
		}
		return fields[0] + fields[7], key
	}
	for _, row := range rows {
		uid, _ := read(row)
		left[uid] = true
	}
	for _, row := range w.rows {
		if uid, key := read(row); !left[uid] && key != "" {
			keys[uid] = key
		}
	}
	claims := slices.Clone(w.claims)
	for i, c := range w.claims {
		for _, row := range written {
			uid, key := read(row)
			if key == "" || key != keys[c.uid] {
				continue
			}
			claims[i].shared = c.shared || busy
			heir, gives := from(after, source{c.entry, uid})
			_, gave := from(w.claims, heir.source)
			byName := slices.ContainsFunc(giving(w.claims, heir.key), func(o claim) bool { return o.entry == c.entry && !left[o.uid] })
			if gives && !gave && !byName {
				claims[i].uid = uid
			}
		}
	}
	return claims
}

// sabotage changes the text of the bindings' triggers, and reports whether any had it.
func (w *world) sabotage(right, wrong string) (found bool) {
	for _, name := range w.bound.lines("SELECT name FROM sqlite_schema WHERE type = 'trigger' AND name GLOB 'acl_bind_*'") {
		text := acltest.Strings(w.bound.t, w.bound.db, "SELECT sql FROM sqlite_schema WHERE name = ?", name)[0]
		if strings.Contains(text, right) {
			acltest.Exec(w.bound.t, w.bound.db, "DROP TRIGGER "+name+"; "+strings.ReplaceAll(text, right, wrong))
			found = true
		}
	}
	return found
}

// describe is enough to repeat the last step by hand.
func (w *world) describe() string {
	return fmt.Sprintf("%s\n%srows (%s):\n  %s\nby hand:\n  %s\nlast steps:\n  %s", strings.Join(w.setup, "\n"), yamlOf(w.file), strings.Join(columns, "|"),
		strings.Join(w.rows, "\n  "), strings.Join(w.hand.lines(), "\n  "), strings.Join(w.log[max(0, len(w.log)-3):], "\n  "))
}
