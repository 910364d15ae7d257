package bind_test

import (
	"testing"

	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestUntilReadsATimeAsTheDriverStoresIt(t *testing.T) {
	t.Parallel()
	acltest.BoundTimes(t, "sqlite", acltest.Fast, acltest.Fast+"&_time_format=sqlite", acltest.Fast+"&_time_integer_format=unix")
}

func TestUntilReadsISO8601AndUnixSecondsAndNothingElse(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	set, err := e.DB.PrepareContext(t.Context(), "UPDATE shares SET expires_at = ?")
	must(t, err)
	defer set.Close()
	for _, value := range []any{"2030-01-02", "2030-01-02 00:00", "2030-01-02T00:00:00.5Z", "2030-01-02T02:00:00+02:00", 1893542400, "1893542400", 1893542400.5} {
		must(t, errOf(set.ExecContext(t.Context(), value)))
		equal(t, acltest.Strings(t, e.DB, "SELECT unixepoch(until) FROM acl_rule_expiry"), []string{"1893542400"})
	}
	// Milliseconds would be thousands of years away, and a Julian day long past.
	for _, value := range []any{"", "now", "12:00", "2030", "2030-02-30", "02/01/2030", "2030-01-02 soon", 1893542400000, 2462503.5, []byte("2030-01-02")} {
		if _, err := set.ExecContext(t.Context(), value); err == nil {
			t.Errorf("%#v is accepted", value)
		}
	}
}
