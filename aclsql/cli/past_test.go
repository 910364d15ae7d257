package cli

import (
	"database/sql"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
)

func TestASpanCountsBackFromNow(t *testing.T) {
	m, err := parseMoment("1w2h", time.Date(2026, 3, 8, 9, 0, 0, 250e6, time.UTC))
	if got := exactStamp(m.Time); err != nil || got != "2026-03-01T07:00:00.250Z" {
		t.Errorf("got %s, %v", got, err)
	}
	for _, text := range []string{"", "0001-01-01", "999999w", "-7d"} {
		if _, err := parseMoment(text, time.Now()); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestEveryPageOfThePastSaysSo(t *testing.T) {
	db, err := sql.Open("sqlite", ":memory:")
	must(t, err)
	defer db.Close()
	db.SetMaxOpenConns(1)
	must(t, aclsql.Migrate(t.Context(), db))
	acl, err := aclsql.New(t.Context(), db)
	must(t, err)
	defer acl.Close()
	must(t, acl.StartHistory(t.Context()))
	periods, err := acl.HistoryPeriods(t.Context())
	must(t, err)
	time.Sleep(2 * time.Millisecond) // the history tells milliseconds apart
	must(t, acl.AddRole(t.Context(), "later"))
	pages := startingAt(inspector.New(acl), periods[0].From)
	for url, status := range map[string]int{"/": 200, "/?view=roles": 200, "/?view=role&name=later": 404, "/?view=role&name=later&at=now": 200} {
		w := httptest.NewRecorder()
		pages.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, url, nil))
		if w.Code != status || strings.Contains(w.Body.String(), "This is the past") == strings.HasSuffix(url, "now") {
			t.Errorf("%s: status %d, %s", url, w.Code, w.Body)
		}
	}
}
