package inspector_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// wantText checks that a page has each text, or lacks it if it starts with "!".
func wantText(t *testing.T, h http.Handler, link string, texts ...string) {
	t.Helper()
	page := get(t, h, link)
	for _, text := range texts {
		if rest, lacks := strings.CutPrefix(text, "!"); strings.Contains(page, rest) == lacks {
			t.Errorf("%s: want %q in\n%s", link, text, page)
		}
	}
}

// wantCells checks the cells of a page, given as "role resource".
func wantCells(t *testing.T, h http.Handler, link, privilege string, want map[string]string) {
	t.Helper()
	got := answers(t, get(t, h, link))
	for at, answer := range want {
		role, resource, _ := strings.Cut(at, " ")
		if cell := got[acltest.Question{Role: role, Resource: resource, Privilege: privilege}]; cell != answer {
			t.Errorf("%s: %s is %q, want %q", link, at, cell, answer)
		}
	}
}

func TestPagesShowBundlesAndTimesAndLeaveOutWhatHasEnded(t *testing.T) {
	t.Parallel()
	e, ctx := acltest.New(t), t.Context()
	h := inspector.New(e.ACL)
	acltest.Must(t, e.ACL.SetBundle(ctx, "<i>editor", "view", "edit"))
	wantText(t, h, "", "!This policy is empty")

	acltest.Script(t, e, "role staff\nrole former\nrole ann\nresource doc\nallow former doc *")
	past, future := time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC)
	acltest.Must(t, e.ACL.SetRulesUntil(ctx, future.AddDate(0, 1, 0), aclsql.Rule{Effect: aclsql.EffectAllow, Role: "staff", Resource: "doc", Privilege: "<i>editor"}))
	acltest.Must(t, e.ACL.SetRulesUntil(ctx, past, aclsql.Rule{Effect: aclsql.EffectDeny, Role: "ann", Resource: "doc", Privilege: "view"}))
	acltest.Must(t, e.ACL.AddRoleParentUntil(ctx, future, "ann", "staff"))
	acltest.Must(t, e.ACL.AddRoleParentUntil(ctx, past, "ann", "former"))

	wantCells(t, h, "", "view", map[string]string{"ann doc": "allowed inherited", "staff doc": "allowed here"})
	wantCells(t, h, "?privilege=delete", "delete", map[string]string{"ann doc": "denied default", "former doc": "allowed here"})
	wantText(t, h, "?view=why&role=ann&resource=doc&privilege=view", "Through bundles", "2999-01-01 00:00:00 UTC", "!effect deny", "!<i>editor")
	wantText(t, h, "?view=role&name=ann", "until 2999-01-01 00:00:00 UTC", "!former", "!effect deny")
	wantText(t, h, "?view=role&name=former", "!name=ann")
	wantText(t, h, "?view=resource&name=doc", "until 2999-02-01 00:00:00 UTC", "!effect deny", "!<i>editor")
	crawl(t, h, "", func(string) bool { return true }, func(string) {})
}

func TestPagesOfferOnlyDeclaredPrivileges(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role ann\nresource doc\nallow ann doc view\nallow ann doc archve\nallow ann doc *")
	h := inspector.New(acltest.NewACL(t, e.DB, aclsql.WithPrivileges("edit", "share")))
	wantText(t, h, "", "!archve", "!privilege=view")
	acltest.Must(t, e.ACL.SetBundle(t.Context(), "writer", "edit"))
	wantCells(t, h, "", "edit", map[string]string{"ann doc": "allowed here"})
	wantText(t, h, "?view=role&name=ann", "privilege=share", "!any other")

	// The rules for undeclared privileges are listed, and asking about one says what is wrong.
	crawl(t, h, "", func(link string) bool {
		return !strings.HasSuffix(link, "view=why") || !strings.Contains(link, "=archve") && !strings.Contains(link, "=view")
	}, func(string) {})
	for _, link := range []string{"?privilege=archve", "?view=role&name=ann&privilege=archve", "?view=why&role=ann&resource=doc&privilege=archve"} {
		if w := fetch(t.Context(), h, http.MethodGet, link); w.Code != http.StatusNotFound || !strings.Contains(w.Body.String(), "unknown privilege") {
			t.Errorf("%s: %d\n%s", link, w.Code, w.Body)
		}
	}
}

func TestADanglingRowSpoilsOnlyItsOwnAnswers(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, `role gone
role ann gone
role kid ann
role bob
resource lost
resource orphan lost
resource doc
resource x
resource y x
allow * * view
deny gone doc view
deny bob lost view`)
	for _, trigger := range acltest.Strings(t, e.DB, `SELECT name FROM sqlite_schema WHERE type = 'trigger'`) {
		acltest.Exec(t, e.DB, "DROP TRIGGER "+trigger)
	}
	acltest.Exec(t, e.DB, `PRAGMA foreign_keys = OFF; DELETE FROM acl_roles WHERE name = 'gone'; DELETE FROM acl_resources WHERE name = 'lost';
		UPDATE acl_resources SET parent = 'y' WHERE name = 'x'`)
	_, err := aclsql.Repair(t.Context(), e.DB)
	acltest.Must(t, err)

	h := inspector.New(acltest.NewACL(t, e.DB))
	wantCells(t, h, "", "view", map[string]string{"bob doc": "allowed inherited", "ann doc": "damaged default", "kid doc": "damaged default"})
	wantCells(t, h, "?resources=o", "view", map[string]string{"bob doc": "allowed inherited", "bob orphan": "damaged default"})
	wantCells(t, h, "?view=resource&name=doc", "view", map[string]string{"bob doc": "allowed inherited", "ann doc": ""})
	wantCells(t, h, "?view=role&name=bob", "view", map[string]string{"bob doc": "allowed inherited", "bob orphan": ""})
	for _, link := range []string{
		"", "?under=orphan", "?under=x", "?view=role&name=ann", "?view=role&name=kid", "?view=resource&name=orphan", "?view=resource&name=y",
		"?view=why&role=ann&resource=doc&privilege=view",
	} {
		wantText(t, h, link, "migrate --repair")
	}
	crawl(t, h, "", func(link string) bool { return !regexp.MustCompile("gone|lost|csv").MatchString(link) }, func(string) {})
	if w := fetch(t.Context(), h, http.MethodGet, "?view=resource&name=orphan&format=csv"); w.Code != http.StatusInternalServerError {
		t.Errorf("the download for a resource with no answers gives %d", w.Code)
	}
}

func TestAnAnswerIsConditionalOnlyIfAnAssertionCouldChangeIt(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, `role member
role admin member
role guest
resource docs
resource doc docs
resource locked docs
allow admin * *
allow member docs edit if owner
deny * locked edit if frozen
deny guest doc edit if banned`)
	h := inspector.New(e.ACL)
	want := map[string]string{
		"admin doc": "allowed inherited", "member doc": "conditional inherited", "member docs": "conditional here",
		"admin locked": "conditional inherited", "guest doc": "denied default", "guest locked": "denied default",
	}
	wantCells(t, h, "", "edit", want)
	for at, answer := range want {
		role, resource, _ := strings.Cut(at, " ")
		verdict, _, _ := strings.Cut(answer, " ")
		wantText(t, h, "?view=why&privilege=edit&role="+role+"&resource="+resource, `id="verdict">`+verdict)
	}
	wantCells(t, h, "?view=resource&name=doc", "edit", map[string]string{"admin doc": "allowed inherited", "member doc": "conditional inherited", "guest doc": ""})
	wantCells(t, h, "?view=role&name=admin", "edit", map[string]string{"admin doc": "allowed inherited", "admin locked": "conditional inherited"})

	// The path leads to the rule that the answer rests on, which is the role's own.
	_, rest, _ := strings.Cut(get(t, h, "?view=why&privilege=edit&role=admin&resource=doc"), "Role path")
	if path, _, _ := strings.Cut(rest, "Resource path"); !strings.Contains(path, "admin") || strings.Contains(path, "member") {
		t.Errorf("the role path is %s", path)
	}
}

func TestANameThatRepeatsItsParentIsShortened(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "resource a\nresource a/b a\nresource ab a\nresource a/b/c a/b\nresource x/y a")
	for _, link := range []string{"", "?view=resource&name=a"} {
		wantText(t, inspector.New(e.ACL), link, `title="a/b"><span class="elided"`, `!title="ab"`, `!title="x/y"`)
	}
}
