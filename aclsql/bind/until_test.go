package bind_test

import (
	"database/sql"
	"regexp"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

const timedFile = `tables:
  - {table: bans, rules: [{effect: deny, role: ann, resource: "*", privilege: view, until: "{ends}"}]}
  - {table: shares, rules: [{effect: allow, role: ann, resource: "*", privilege: view, until: "{ends}"}]}
  - {table: members, parents: [{role: ann, parent: staff, until: "{ends}"}]}`

var timed = shared("CREATE TABLE bans (ends DATETIME); CREATE TABLE shares (ends); CREATE TABLE members (ends); INSERT INTO acl_roles VALUES ('ann'), ('staff')", timedFile)

// nevers are ways to write "never". The last two are Go's zero time, in New York and in UTC.
var nevers = []any{0, -1, 0.0, "0", "-1", 86400, 20301231, "1970-01-01", "1979-12-31T23:59:59Z", "0000-12-31 19:03:58 -0456 LMT", "0001-01-01 00:00:00 +0000 UTC"}

// inserter returns a function that inserts a time into a table, and undoes that after a test.
func inserter(t *testing.T, e acltest.Env, table string) func(value any, test func(acltest.Env, error)) {
	t.Helper()
	e.DB.SetMaxOpenConns(1)
	insert, err := e.DB.PrepareContext(t.Context(), "INSERT INTO "+table+" VALUES (?)")
	must(t, err)
	t.Cleanup(func() { must(t, insert.Close()) })
	return func(value any, test func(acltest.Env, error)) {
		undone(t, e, func(e acltest.Env, tx *sql.Tx) {
			test(e, errOf(tx.StmtContext(t.Context(), insert).ExecContext(t.Context(), value))) //nolint:sqlclosecheck // the rollback closes it
		})
	}
}

func TestATimeBefore1980NeverEndsADenyAndHasEndedAnAllow(t *testing.T) {
	t.Parallel()
	e := timed(t, "")
	ban, share := inserter(t, e, "bans"), inserter(t, e, "shares")
	for i, value := range nevers {
		ban(value, func(e acltest.Env, err error) {
			equal(t, []any{value, err, policy(t, e)}, []any{value, nil, "ann; staff; deny ann * view"})
		})
		share(value, func(e acltest.Env, err error) {
			if i < len(nevers)-1 { // that one is no time at all
				equal(t, []any{value, err}, []any{value, nil})
			}
			acltest.Script(t, e, "expect ann * -view")
		})
	}
	ban("1980-01-01", func(e acltest.Env, _ error) { equal(t, policy(t, e), "ann; staff; deny ann * view@1980") })
	ban("soon", func(_ acltest.Env, err error) { fails(t, err, "until is not") })
}

func TestALinkRefusesATimeBefore1980WithAnExpressionThatWorks(t *testing.T) {
	t.Parallel()
	e := timed(t, "")
	join, advice := inserter(t, e, "members"), ""
	for _, value := range nevers {
		join(value, func(_ acltest.Env, err error) {
			if fails(t, err, `"members"`, "before 1980"); err != nil {
				advice = regexp.MustCompile(`until: ".*"`).FindString(err.Error())
			}
		})
	}
	apply(t, e, edited(timedFile, `staff, until: "{ends}"=>staff, `+advice), bind.Options{})
	want := map[any]string{1893542400: "@2030", "1893542400": "@2030", 1893542400.5: "@2030", "2030-01-02": "@2030", "1980-01-01 00:00:00 +0000 UTC": "@1980", nil: ""}
	for _, value := range nevers {
		want[value] = ""
	}
	for value, ends := range want {
		join(value, func(e acltest.Env, err error) {
			equal(t, []any{value, err, policy(t, e)}, []any{value, nil, "ann<staff" + ends + "; staff"})
		})
	}
	// What is no time must not become a link without end.
	for _, value := range []any{"", "soon", "02/01/2030", "12:00", 2462503.5} {
		join(value, func(_ acltest.Env, err error) {
			equal(t, []any{value, err != nil}, []any{value, true})
		})
	}
}

func TestADenyFromOneRowHoldsAgainstAnAllowFromAnother(t *testing.T) {
	t.Parallel()
	e := timed(t, "")
	for _, step := range [][2]string{
		{"INSERT INTO shares VALUES ('2001-01-01'); INSERT INTO bans VALUES (NULL)", "deny ann * view"},
		{"INSERT INTO shares VALUES ('2999-01-01')", "deny ann * view"},
		{"UPDATE bans SET ends = '2500-01-01'", "deny ann * view@2500"},
		{"UPDATE bans SET ends = '2002-01-01'", "allow ann * view@2999"},
		{"INSERT INTO bans VALUES (0)", "deny ann * view"},
		{"DELETE FROM bans", "allow ann * view@2999"},
	} {
		acltest.Exec(t, e.DB, step[0])
		equal(t, policy(t, e), "ann; staff; "+step[1])
	}
	acltest.Exec(t, e.DB, rebuild("bans", "ends")+"INSERT INTO bans VALUES ('2500-01-01'), (0)")
	equal(t, apply(t, e, timedFile, bind.Options{}).Updated, 1)
	equal(t, policy(t, e), "ann; staff; deny ann * view")
}
