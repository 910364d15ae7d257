package acltest

import (
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/bind"
)

// BoundTimes tests that a bound until reads a time.Time as a driver stores it with each DSN query.
func BoundTimes(t *testing.T, driver string, queries ...string) {
	for _, query := range queries {
		e := NewWith(t, driver, query)
		Exec(t, e.DB, "CREATE TABLE shares (id INTEGER PRIMARY KEY, ends DATETIME)")
		_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(
			`tables: [{table: shares, rules: [{effect: allow, role: "*", resource: "*", privilege: view, until: "{ends}"}]}]`)}, bind.Options{})
		Must(t, err)
		for _, ends := range []time.Time{
			Future, time.Now().Add(time.Hour), Future.Add(999 * time.Millisecond), Future.Add(time.Second - 1),
			Future.In(time.FixedZone("NST", -12600)), Future.Add(time.Nanosecond).In(time.FixedZone("", 20700)),
		} {
			Exec(t, e.DB, "REPLACE INTO shares VALUES (1, ?)", ends)
			if got := Strings(t, e.DB, "SELECT unixepoch(until) = ? FROM acl_rule_expiry", ends.Unix()); len(got) != 1 || got[0] != "1" {
				t.Errorf("%s: %v is read as %v", query, ends, Strings(t, e.DB, "SELECT until || ' from ' || ends FROM acl_rule_expiry, shares"))
			}
		}
		if _, err := e.DB.ExecContext(t.Context(), "UPDATE shares SET ends = ?", time.Time{}); err == nil {
			t.Errorf("%s: the zero time is accepted", query)
		}
	}
}
