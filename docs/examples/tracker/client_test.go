package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The seeded users of workspace 2, whose projects are 11 to 20.
const (
	owner   = "11"
	admin   = "12"
	member  = "13"
	guest   = "18"
	outside = "3"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// site is the application on a seeded database, with a browser for each user.
type site struct {
	*app
	t        *testing.T
	path     string
	server   *httptest.Server
	browsers map[string]*http.Client
}

// seeded is the database of the first site, which the others copy to save time.
var seeded []byte

func newSite(t *testing.T) *site {
	t.Helper()
	path := filepath.Join(t.TempDir(), "tracker #1.db")
	must(t, os.WriteFile(path, seeded, 0o600))
	s := siteAt(t, path)
	if seeded == nil {
		s.exec("PRAGMA wal_checkpoint(TRUNCATE)")
		var err error
		seeded, err = os.ReadFile(path)
		must(t, err)
	}
	return s
}

func siteAt(t *testing.T, path string) *site {
	t.Helper()
	db, err := openDB(path)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	a, err := start(t.Context(), db)
	must(t, err)
	must(t, a.seed(t.Context(), 2))
	server := httptest.NewServer(a.routes())
	t.Cleanup(server.Close)
	return &site{a, t, path, server, map[string]*http.Client{}}
}

// browser is signed in as user, unless that is "". It follows no redirect.
func (s *site) browser(user string) *http.Client {
	s.t.Helper()
	if s.browsers[user] == nil {
		jar, err := cookiejar.New(nil)
		must(s.t, err)
		s.browsers[user] = &http.Client{
			Transport: s.server.Client().Transport, Jar: jar,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		}
		if user != "" {
			s.post(user, "/sign-in", "user="+user, 303)
		}
	}
	return s.browsers[user]
}

// send returns the body, or where a redirect leads. user may be "Bearer TOKEN".
func (s *site) send(user, method, path, form, fetchSite string, want int) string {
	s.t.Helper()
	req, err := http.NewRequestWithContext(s.t.Context(), method, s.server.URL+path, strings.NewReader(form))
	must(s.t, err)
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	req.Header.Set("Sec-Fetch-Site", fetchSite)
	client := s.browser("")
	if strings.HasPrefix(user, "Bearer ") {
		req.Header.Set("Authorization", user)
	} else {
		client = s.browser(user)
	}
	resp, err := client.Do(req)
	must(s.t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	must(s.t, err)
	if resp.StatusCode != want {
		s.t.Fatalf("user %s, %s %s %.80s: got %d, want %d\n%s", user, method, path, form, resp.StatusCode, want, body)
	}
	if want == http.StatusSeeOther {
		return resp.Header.Get("Location")
	}
	return string(body)
}

func (s *site) get(user, path string, want int) string {
	s.t.Helper()
	return s.send(user, http.MethodGet, path, "", "same-origin", want)
}

func (s *site) post(user, path, form string, want int) string {
	s.t.Helper()
	return s.send(user, http.MethodPost, path, form, "same-origin", want)
}

// shows checks that a page has each text, or lacks it if it starts with "!".
func (s *site) shows(user, path string, texts ...string) {
	s.t.Helper()
	html := s.get(user, path, 200)
	for _, text := range texts {
		if bare, lacks := strings.CutPrefix(text, "!"); strings.Contains(html, bare) == lacks {
			s.t.Errorf("user %s, %s: want %q in\n%s", user, path, text, html)
		}
	}
}

// exec writes as another program would.
func (s *site) exec(statements string) {
	s.t.Helper()
	_, err := s.db.ExecContext(s.t.Context(), statements)
	must(s.t, err)
}
