package bind_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// This file makes up an application: its tables, its bindings and its statements.
// The tables share their columns. uid, which nothing reads or changes, tells the model which row is which.

var (
	tableNames = []string{"users", "folders", "docs", "members"}
	columns    = []string{"id", "ref", "who", "level", "ends", "tag", "uid", "gen"}
	writable   = columns[:6]
)

// times has what a column may hold, and what it means.
var times = map[string]string{
	"2001-02-03": past, "2999-01-01 02:00:00+02:00": "2999-01-01T00:00:00Z", "32503680000": "3000-01-01T00:00:00Z",
	"32503680000.125": "3000-01-01T00:00:00Z", "0": zero,
}

const (
	past = "2001-02-03T00:00:00Z"
	zero = "1970-01-01T00:00:00Z"
)

// entry is an entry of a bindings file. With a level, only the rows that have it count.
type entry struct {
	table, kind          string
	names, parents       []string
	effect, until, level string
	shared               bool // several rows may well give one name
	computed             bool // the file has expressions for its columns
	listed               bool // its privilege is in a list with that of the entry before
}

// barred is the model's privilege for a bound forbid. It is stored as "forbid", like those set by hand, which it may then cover.
const barred = "barred"

var (
	mainEntries = []entry{
		{table: "users", kind: "roles", names: []string{"user/{id}"}},
		{table: "folders", kind: "resources", names: []string{"folder/{id}"}, parents: []string{"folder/{ref}", "top"}},
		{table: "docs", kind: "resources", names: []string{"doc/{id}"}, parents: []string{"folder/{ref}"}},
	}
	otherEntries = []entry{
		{table: "users", kind: "parents", names: []string{"user/{id}", "user/{who}"}, until: "{ends}"},
		{table: "users", kind: "parents", names: []string{"user/{id}", "staff"}, level: "edit"},
		{table: "users", kind: "roles", names: []string{"team/{ref}"}, shared: true},
		{table: "folders", kind: "roles", names: []string{"team/{id}"}, shared: true},
		{table: "folders", kind: "rules", names: []string{"user/{who}", "folder/{id}", "{gen}"}, effect: "allow"},
		{table: "docs", kind: "rules", names: []string{"user/{who}", "doc/{id}", "edit"}, effect: "allow", level: "edit"},
		{table: "docs", kind: "rules", names: []string{"*", "doc/{id}", "view"}, effect: "deny", until: "{ends}"},
		{table: "docs", kind: "resources", names: []string{"shelf/{who}"}, parents: []string{"folder/{who}"}, shared: true},
		{table: "members", kind: "parents", names: []string{"user/{who}", "team/{ref}"}, until: "{ends}"},
		{table: "members", kind: "parents", names: []string{"user/{who}", "team/{id}"}, level: "view"},
		{table: "members", kind: "parents", names: []string{"team/{ref}", "team/{id}"}, level: "own"},
		{table: "members", kind: "rules", names: []string{"user/{who}", "folder/{ref}", "{level}"}, effect: "allow", until: "{ends}"},
		{table: "members", kind: "rules", names: []string{"user/{who}", "doc/{id}", "{gen}"}, effect: "deny", until: "{ends}"},
		{table: "members", kind: "rules", names: []string{"user/{who}", "folder/{id}", "view"}, effect: "deny", until: "{ends}", level: "own"},
		{table: "members", kind: "resources", names: []string{"shelf/{ref}"}, parents: []string{"folder/{who}"}, shared: true},
		{table: "users", kind: "rules", names: []string{"user/{id}", "*", barred}, effect: "deny", level: "view"},
		{table: "folders", kind: "rules", names: []string{"*", "folder/{id}", barred}, effect: "deny", until: "{ends}"},
		{table: "members", kind: "rules", names: []string{"user/{who}", "folder/{ref}", barred}, effect: "deny", until: "{ends}"},
		{table: "members", kind: "rules", names: []string{"*", "folder/{id}", barred}, effect: "deny", level: "edit"},
		{table: "members", kind: "bundles", names: []string{"set/{who}", "{gen}"}, level: "edit"},
		{table: "docs", kind: "bundles", names: []string{"set/{id}", "set/{who}"}, level: "own"},
	}
)

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

// entries returns a file's entries, in the order in which they are numbered.
func (d dice) entries() []entry {
	list := slices.Concat(
		slices.DeleteFunc(slices.Clone(mainEntries), func(entry) bool { return d.oneIn(12) }),
		slices.DeleteFunc(slices.Clone(otherEntries), func(entry) bool { return d.oneIn(2) }))
	d.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	order := d.Perm(len(tableNames))
	slices.SortStableFunc(list, func(a, b entry) int {
		if a.table == b.table {
			return strings.Compare(a.kind, b.kind)
		}
		return order[slices.Index(tableNames, a.table)] - order[slices.Index(tableNames, b.table)]
	})
	for i := len(list) - 1; i >= 0; i-- {
		e := &list[i]
		if e.computed = d.oneIn(6); (e.kind == "roles" || e.kind == "resources") && d.oneIn(6) {
			e.level = pick(d, "view", "edit")
		}
		if second := *e; e.kind == "rules" && e.names[2] != barred && d.oneIn(6) {
			second.names, second.listed = []string{e.names[0], e.names[1], "print"}, true
			list = slices.Insert(list, i+1, second)
		}
	}
	return list
}

func yamlOf(entries []entry) string {
	text, last := "tables:\n", entry{}
	for n, e := range entries {
		if e.listed {
			continue
		}
		if e.table != last.table {
			text += "  - table: " + e.table + "\n"
		}
		if e.table != last.table || e.kind != last.kind {
			text += "    " + e.kind + ":\n"
		}
		var fields []string
		keys := map[string][]string{"roles": {"name"}, "resources": {"name"}, "parents": {"role", "parent"}, "rules": {"role", "resource", "privilege"}, "bundles": {"name", "privilege"}}
		for i, name := range e.names {
			if e.computed {
				name = strings.NewReplacer("{", "{nullif(", "}", ", 'none')}").Replace(name)
			}
			value := strconv.Quote(name)
			if name == barred {
				value, e.effect = "forbid", "forbid"
			} else if i == 2 && n+1 < len(entries) && entries[n+1].listed {
				value = "[" + value + ", " + entries[n+1].names[2] + "]"
			}
			fields = append(fields, keys[e.kind][i]+": "+value)
		}
		add := func(format, value string) {
			if value != "" {
				fields = append(fields, fmt.Sprintf(format, value))
			}
		}
		add(`parent: ["%s"]`, strings.Join(e.parents, `", "`))
		add("effect: %s", e.effect)
		add("until: %q", e.until)
		add(`where: "level = '%s'"`, e.level)
		text, last = text+"      - {"+strings.Join(fields, ", ")+"}\n", e
	}
	return text
}

// schema returns the tables, with ids of one type, and the columns of each primary key.
func (d dice) schema(keyType string) (text string, primary map[string][]string) {
	primary = map[string][]string{}
	references := func(table string) string {
		if d.oneIn(3) {
			return ""
		}
		action := func() string { return pick(d, "CASCADE", "CASCADE", "SET NULL", "SET DEFAULT") }
		return fmt.Sprintf(" REFERENCES %s (id) ON UPDATE %s ON DELETE %s", table, action(), action())
	}
	for i, table := range tableNames {
		keys := [][3]string{
			{" PRIMARY KEY", ")", "id"}, {" NOT NULL PRIMARY KEY", ")", "id"},
			{" COLLATE NOCASE PRIMARY KEY", ") WITHOUT ROWID", "id"}, {" NOT NULL DEFAULT 1 PRIMARY KEY ON CONFLICT REPLACE", ")", "id"},
			{" UNIQUE", ")"}, {" UNIQUE", ", PRIMARY KEY (tag, who))", "tag who"}, {" UNIQUE", ", PRIMARY KEY (tag)) WITHOUT ROWID", "tag"},
		}
		if i >= 2 { // no foreign key needs their id
			keys = append(keys, [3]string{"", ")"}, [3]string{"", ", PRIMARY KEY (id, who)) WITHOUT ROWID", "id who"})
		}
		key := pick(d, keys...)
		primary[table] = strings.Fields(key[2])
		text += fmt.Sprintf("CREATE TABLE %s (id %s%s, ref %[2]s DEFAULT 1%[4]s, who %[2]s DEFAULT 2%[5]s, level TEXT%s, ends, tag TEXT, uid, gen AS (lower(level)) %s%s;\n",
			table, keyType, key[0], references("folders"), references("users"),
			pick(d, "", "", " NOT NULL DEFAULT 'view'", " CHECK (level <> 'own')"), pick(d, "VIRTUAL", "STORED"), key[1])
		for n := range d.IntN(3) {
			text += fmt.Sprintf("CREATE UNIQUE INDEX %s_%d ON %[1]s %[3]s;\n", table, n,
				pick(d, "(tag)", "(tag COLLATE NOCASE)", "(lower(tag) DESC)", "(who) WHERE level = 'edit'", "(ref, who)", "(gen, who)", "(level, ref)"))
		}
	}
	return text, primary
}

// ownTriggers are the application's.
var ownTriggers = []string{
	"AFTER INSERT ON users BEGIN INSERT INTO folders (id, ref, who, level, tag, uid) SELECT NEW.id, NULL, NEW.id, 'view', NEW.uid, -NEW.uid WHERE NEW.id NOT IN (SELECT id FROM folders); END",
	"AFTER INSERT ON docs BEGIN INSERT INTO members (id, ref, who, level, tag, uid) VALUES (NEW.id, NEW.ref, NEW.who, 'edit', NEW.tag, -NEW.uid); END",
	"AFTER INSERT ON docs WHEN NEW.level = 'Edit' BEGIN UPDATE docs SET level = 'edit' WHERE uid = NEW.uid; END",
	"AFTER UPDATE OF id, ref ON docs BEGIN UPDATE docs SET level = 'view' WHERE uid = NEW.uid; END",
	"AFTER UPDATE OF id ON users BEGIN UPDATE members SET who = NEW.id WHERE who = OLD.id; END",
	"AFTER UPDATE OF id ON folders BEGIN UPDATE docs SET ref = NEW.id WHERE ref = OLD.id; END",
	"AFTER DELETE ON users BEGIN DELETE FROM members WHERE who = OLD.id; END",
	"BEFORE DELETE ON folders BEGIN DELETE FROM docs WHERE ref = OLD.id; END",
	"BEFORE INSERT ON members BEGIN DELETE FROM members WHERE who = NEW.who AND ref = NEW.ref; END",
	"BEFORE UPDATE ON folders WHEN NEW.level = 'Edit' BEGIN SELECT RAISE(IGNORE); END",
	"AFTER INSERT ON members WHEN NEW.uid > 0 AND NEW.level = 'view' BEGIN INSERT INTO members (id, ref, who, level, tag, uid) VALUES (NEW.ref, NEW.id, NEW.who, 'edit', NEW.uid, -NEW.uid); END",
}

// shape is a statement with parameters. It takes so long to compile that each is used many times.
type shape struct {
	table, text string
	params      []string // a column, "row" for the uid of one that exists, or "bit"
	many        bool     // it may write several rows by itself
}

func (d dice) insert(table string) shape {
	s, values := shape{table: table, params: columns[:7], many: d.oneIn(4)}, "(?, ?, ?, ?, ?, ?, ?)"
	if s.many {
		s.params, values = slices.Repeat(s.params, 2), values+", "+values
	}
	how := pick(d, "", "OR IGNORE", "OR REPLACE", "OR REPLACE", "OR FAIL", "upsert")
	if how == "upsert" {
		how, values = "", values+fmt.Sprintf(" ON CONFLICT DO UPDATE SET %s = excluded.%[1]s, level = excluded.level", pick(d, "id", "ref", "who"))
	}
	s.text = fmt.Sprintf("INSERT %s INTO %s (%s) VALUES %s", how, table, strings.Join(columns[:7], ", "), values)
	return s
}

func (d dice) update(table string, hasRowid bool) shape {
	s := shape{table: table, many: d.oneIn(4), params: []string{pick(d, "id", "id", "ref", pick(d, writable...))}}
	for _, c := range writable {
		if c != s.params[0] && d.oneIn(5) {
			s.params = append(s.params, c)
		}
	}
	set := strings.Join(s.params, " = ?, ") + " = ?"
	if s.many && s.params[0] == "id" && d.oneIn(2) {
		set, s.params = "id = (id + ?) % 6 + 1", []string{"bit"}
	} else if hasRowid && !s.many && !slices.Contains(s.params, "id") && d.oneIn(4) {
		set, s.params = set+", rowid = ? + 1", append(s.params, "bit")
	}
	s.text = fmt.Sprintf("UPDATE %s %s SET %s", pick(d, "", "OR IGNORE", "OR REPLACE", "OR REPLACE", "OR FAIL"), table, set)
	return s.where()
}

func (d dice) remove(table string) shape {
	s := shape{table: table, text: "DELETE FROM " + table, many: d.oneIn(3)}
	if s.many && d.oneIn(2) {
		return s
	}
	return s.where()
}

func (s shape) where() shape {
	if s.many {
		s.text, s.params = s.text+" WHERE uid % 2 = ?", append(s.params, "bit")
	} else {
		s.text, s.params = s.text+" WHERE uid = ?", append(s.params, "row")
	}
	return s
}

// value is mostly one that can be bound.
func (d dice) value(column string, ids []any) any {
	switch {
	case column == "bit":
		return d.IntN(2)
	case d.oneIn(map[string]int{"id": 25, "ref": 4, "who": 5, "level": 12, "ends": 2, "tag": 12}[column]):
		return nil
	case column == "tag":
		return pick(d, "p", "P", "q", "Q", "r", "s", "t", "u")
	case column != "level" && column != "ends":
		return pick(d, ids...)
	case d.oneIn(40):
		return pick(d, "*", "a\tb")
	case column == "ends" && d.oneIn(12):
		return 0
	case column == "level":
		return pick(d, "view", "view", "edit", "edit", "Edit", "own")
	}
	return pick[any](d, "2001-02-03", "2999-01-01 02:00:00+02:00", 32503680000, 32503680000.125)
}
