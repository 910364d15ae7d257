package aclsql_test

import (
	"database/sql"
	"path/filepath"
	"testing"

	"github.com/pressly/goose/v3"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/schema"
)

// distrusted checks that New and every kind of call on a running ACL refuse the schema.
func distrusted(t *testing.T, e acltest.Env, words ...string) {
	t.Helper()
	a, ctx := e.ACL, t.Context()
	refused(t, a, "bot/1", "doc/1", "view", aclsql.ErrSchema, words...)
	_, _, filter := a.Filter(ctx, "bot/1", "view", "name")
	for _, err := range []error{
		errOf(aclsql.New(ctx, e.DB)), filter, errOf(a.CheckMany(ctx, request("bot/1", "doc/1", "view"))),
		errOf(a.AllowedRoles(ctx, "docs", "view", aclsql.Page{})), errOf(a.Snapshot(ctx)), errOf(a.Export(ctx)),
		errOf(a.HasRole(ctx, "staff")), errOf(a.Rules(ctx, aclsql.RulePage{})), a.AddRole(ctx, "ann"),
	} {
		fails(t, err, aclsql.ErrSchema, words...)
	}
}

const definitions = "SELECT sql FROM sqlite_schema WHERE name GLOB 'acl_*' ORDER BY name"

func TestADamagedSchemaIsRefusedUntilItIsRepaired(t *testing.T) {
	t.Parallel()
	const swap = "ALTER TABLE acl_role_parents RENAME TO acl_role_parents_old; ALTER TABLE copy RENAME TO acl_role_parents"
	for _, damage := range []string{
		"DROP TRIGGER acl_rules_note_delete",
		"DROP VIEW acl_explain",
		"DROP INDEX acl_role_parents_by_role",
		"DROP TABLE acl_internal_renames",
		"DROP TABLE acl_internal_privileges",
		"DROP TABLE acl_state",
		"DROP TRIGGER acl_state_keep; DELETE FROM acl_state",
		"DROP TRIGGER acl_rules_note_delete; CREATE TRIGGER acl_rules_note_delete BEFORE DELETE ON acl_rules BEGIN SELECT 1; END",
		"DROP VIEW acl_access; CREATE VIEW acl_access AS SELECT role, resource, privilege, 'allow' AS decision FROM acl_explain",
		"CREATE TABLE copy AS SELECT * FROM acl_role_parents;" + swap,
		"PRAGMA legacy_alter_table = ON; CREATE TABLE copy AS SELECT * FROM acl_role_parents;" + swap,
		`CREATE TABLE copy (role TEXT NOT NULL, parent TEXT NOT NULL, position INTEGER NOT NULL, PRIMARY KEY (parent, role)) STRICT, WITHOUT ROWID;
		INSERT INTO copy SELECT * FROM acl_role_parents;` + swap,
	} {
		t.Run(damage, func(t *testing.T) {
			e := newEnv(t, bots)
			before := exported(t, e)
			acltest.Exec(t, e.DB, damage)
			distrusted(t, e, "migrate --repair")

			repaired := value(aclsql.Repair(t.Context(), e.DB))(t)
			equal(t, []int{min(len(repaired.Rebuilt), 1), len(repaired.Dangling)}, []int{1, 0})
			equal(t, exported(t, e), before)
			acltest.Script(t, e, "expect bot/1 doc/1 +view\nremove-role staff\nexpect bot/1 doc/1 -view", acltest.Everywhere...)
			equal(t, value(aclsql.Repair(t.Context(), e.DB))(t), aclsql.RepairResult{Rebuilt: []string{}, Dangling: []aclsql.DanglingRow{}})
		})
	}
}

func TestRepairKeepsTheApplicationsRowsTriggersAndSettings(t *testing.T) {
	e, ctx := acltest.NewWith(t, "sqlite", ""), t.Context()
	e.DB.SetMaxOpenConns(1)
	acltest.Script(t, e, bots)
	acltest.Exec(t, e.DB, `PRAGMA legacy_alter_table = ON;
		CREATE TABLE copy (name TEXT PRIMARY KEY); INSERT INTO copy SELECT * FROM acl_roles;
		DROP TABLE acl_roles; ALTER TABLE copy RENAME TO acl_roles;
		CREATE TABLE users (role REFERENCES acl_roles ON DELETE CASCADE); INSERT INTO users VALUES ('user/1');
		CREATE TRIGGER mine AFTER INSERT ON acl_roles BEGIN INSERT INTO users VALUES (NEW.name); END;
		PRAGMA foreign_keys = ON`)
	value(aclsql.Repair(ctx, e.DB))(t)
	must(t, e.ACL.AddRole(ctx, "ann"))
	equal(t, acltest.Strings(t, e.DB, "SELECT role FROM users UNION ALL SELECT * FROM pragma_foreign_keys"), []string{"user/1", "ann", "1"})
}

func TestRepairRefusesWhatWouldLoseData(t *testing.T) {
	for damage, words := range map[string]string{
		"DROP TABLE acl_rules": "restore it from a backup",
		"DROP TABLE acl_roles; CREATE TABLE acl_roles (name, note)":                                            "without loss",
		"DROP TABLE acl_roles; CREATE TABLE acl_roles (name); INSERT INTO acl_roles VALUES (1), (1)":           "without loss",
		"CREATE TRIGGER mine BEFORE UPDATE ON acl_state BEGIN SELECT RAISE(IGNORE); END":                       `"mine" could keep aclsql from writing`,
		"CREATE TRIGGER mine AFTER INSERT ON acl_internal_renames BEGIN DELETE FROM acl_internal_renames; END": "drop it",
	} {
		e := newEnv(t, bots)
		acltest.Exec(t, e.DB, damage)
		before := acltest.Strings(t, e.DB, definitions)
		distrusted(t, e)
		fails(t, errOf(aclsql.Repair(t.Context(), e.DB)), aclsql.ErrSchema, words)
		equal(t, acltest.Strings(t, e.DB, definitions), before)
		must(t, aclsql.MigrateTo(t.Context(), e.DB, 0))
		equal(t, acltest.Strings(t, e.DB, definitions), nil)
		idle(t, e.DB)
	}
}

func TestHarmlessChangesToTheSchemaAreTrusted(t *testing.T) {
	e := newEnv(t, bots)
	for _, change := range []string{
		"ALTER TABLE acl_roles ADD COLUMN note TEXT DEFAULT 'a, (b' REFERENCES notes (id)",
		"CREATE INDEX acl_mine ON acl_rules (assertion)",
		"ALTER TABLE acl_rules RENAME TO away; ALTER TABLE away RENAME TO acl_rules",
		"CREATE TABLE log (x); CREATE TRIGGER mine AFTER UPDATE ON acl_state BEGIN INSERT INTO log VALUES (NEW.revision); END",
		"ANALYZE; VACUUM",
	} {
		acltest.Exec(t, e.DB, change)
		acltest.NewACL(t, e.DB)
		acltest.Script(t, e, "role ann staff\nexpect ann doc/1 +view\nremove-role ann")
	}
}

func TestANewerSchemaStopsARunningProgramUnlessItAdmitsIt(t *testing.T) {
	const next = "(SELECT max(schema_version) + 1 FROM acl_compatibility)"
	for _, migration := range []string{
		"UPDATE acl_state SET schema_version = " + next,
		"UPDATE acl_state SET schema_version = " + next + "; ALTER TABLE acl_rules ADD COLUMN until TEXT",
		"UPDATE acl_state SET schema_version = " + next + "; INSERT INTO acl_compatibility SELECT schema_version, schema_version FROM acl_state",
	} {
		e := newEnv(t, bots)
		acltest.Exec(t, e.DB, migration)
		distrusted(t, e, "upgrade aclsql")
		fails(t, errOf(aclsql.Repair(t.Context(), e.DB)), aclsql.ErrSchema, "upgrade aclsql")
	}

	e, ctx := newEnv(t, bots), t.Context()
	acltest.Exec(t, e.DB, `INSERT INTO acl_compatibility SELECT schema_version + 1, schema_version FROM acl_state;
		UPDATE acl_state SET schema_version = schema_version + 1; CREATE TABLE acl_new (x);
		DROP VIEW acl_explain; CREATE VIEW acl_explain AS SELECT 'better'`)
	must(t, aclsql.Migrate(ctx, e.DB))
	acltest.NewACL(t, e.DB)
	acltest.Script(t, e, "role ann staff\nexpect ann doc/1 +view")
	current, latest := versions(t, e.DB)
	equal(t, current, latest+1)
	fails(t, aclsql.MigrateTo(ctx, e.DB, latest), aclsql.ErrSchema, "newer")
	acltest.Exec(t, e.DB, "DROP TRIGGER acl_rules_note_delete")
	distrusted(t, e)
}

// SQLite gives the cookie of a change that was rolled back to the next change.
func TestASchemaSeenInARolledBackTransactionIsNotTrustedAfterIt(t *testing.T) {
	e := newEnv(t, bots)
	in := e.In(value(e.DB.BeginTx(t.Context(), nil))(t))
	acltest.Exec(t, in.Tx, "CREATE TABLE notes (text)")
	expect(t, in, "bot/1 doc/1 +view")
	must(t, in.Tx.Rollback())
	acltest.Exec(t, e.DB, "DROP TRIGGER acl_rules_note_delete")
	distrusted(t, e)
}

func TestMigrateStartsAgainAfterAToolDropsEveryTable(t *testing.T) {
	for _, version := range []int{3, 4} {
		db, ctx := emptyDB(t), t.Context()
		must(t, aclsql.MigrateTo(ctx, db, version))
		for _, drop := range acltest.Strings(t, db, "SELECT 'DROP TABLE ' || name FROM sqlite_schema WHERE type = 'table' AND name GLOB 'acl*'") {
			acltest.Exec(t, db, drop)
		}
		must(t, aclsql.Migrate(ctx, db))
		acltest.Script(t, acltest.Env{DB: db, ACL: acltest.NewACL(t, db)}, bots, acltest.Everywhere...)
	}
}

func TestACopyOfTheSchemaAloneCarriesOverAndCanBeMigrated(t *testing.T) {
	for _, version := range []int{3, 4} {
		e := acltest.New(t)
		must(t, aclsql.MigrateTo(t.Context(), e.DB, version))
		copied := acltest.Env{Path: filepath.Join(t.TempDir(), "copy.db")}
		value(shell(t, copied, value(shell(t, e, ".schema --nosys"))(t)))(t)
		if version > 3 {
			equal(t, value(shell(t, copied, `INSERT INTO acl_roles VALUES ('a'); INSERT INTO acl_rules VALUES ('a', '*', 'x', 'allow', NULL);
				DELETE FROM acl_roles; SELECT count(*) FROM acl_rules`))(t), "0\n")
		}
		copied.DB = acltest.Open(t, acltest.Lazy, copied.Path, acltest.Fast)
		must(t, aclsql.Migrate(t.Context(), copied.DB))
		copied.ACL = acltest.NewACL(t, copied.DB)
		acltest.Script(t, copied, bots+"expect * * -view", acltest.Everywhere...)
	}
}

func TestMigratingDownGivesExactlyTheEarlierSchema(t *testing.T) {
	down, up := acltest.New(t).DB, emptyDB(t)
	for _, db := range []*sql.DB{down, up} {
		must(t, aclsql.MigrateTo(t.Context(), db, 3))
	}
	equal(t, acltest.Strings(t, down, definitions), acltest.Strings(t, up, definitions))
}

func TestTheViewsDoNotBreakAlterTableWhenTheSchemaIsUntrusted(t *testing.T) {
	equal(t, value(shell(t, newEnv(t, bots), `PRAGMA trusted_schema = OFF; CREATE TABLE a (x, y);
		ALTER TABLE a RENAME TO b; ALTER TABLE b RENAME x TO z; ALTER TABLE b DROP y;
		SELECT decision FROM acl_access WHERE role = 'bot/1' AND resource = 'doc/1' AND privilege = 'view'`))(t), "allow\n")
}

// Migrate refuses such a database, but the application's own goose does not.
func TestTheViewsAnswerInAUTF16Database(t *testing.T) {
	db := acltest.Open(t, "sqlite", filepath.Join(t.TempDir(), "app.db"), "_pragma=encoding('UTF-16le')")
	value(value(goose.NewProvider(goose.DialectSQLite3, db, schema.FS))(t).Up(t.Context()))(t)
	acltest.Exec(t, db, `INSERT INTO acl_roles VALUES ('ਊ'), ('b'), ('👩');
		INSERT INTO acl_role_parents VALUES ('👩', 'b', 0), ('👩', 'ਊ', 1); INSERT INTO acl_rules VALUES ('b', '*', 'view', 'allow', NULL)`)
	equal(t, acltest.Strings(t, db, "SELECT role FROM acl_access WHERE decision = 'allow' ORDER BY role = 'b'"), []string{"👩", "b"})
}
