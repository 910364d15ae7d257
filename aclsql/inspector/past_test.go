package inspector_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// moment returns a time after all changes so far and before all that follow.
func moment() string {
	time.Sleep(2 * time.Millisecond)
	defer time.Sleep(2 * time.Millisecond)
	return time.Now().UTC().Format("2006-01-02T15:04:05.000Z")
}

const office = `role staff
role oncall
role contractor
role ann staff
role bob staff contractor
resource drive
resource drive/plans drive
resource drive/plans/a drive/plans
allow staff drive editor
allow oncall drive/plans *
allow staff drive/plans delete if owner
deny contractor drive/plans view
allow * * ping`

func newOffice(t *testing.T) acltest.Env {
	t.Helper()
	e, ctx := acltest.New(t), t.Context()
	acltest.Must(t, e.ACL.SetBundle(ctx, "editor", "view", "edit"))
	acltest.Script(t, e, office)
	acltest.Must(t, e.ACL.AddRoleParentUntil(ctx, acltest.Future, "ann", "oncall"))
	acltest.Must(t, e.ACL.AddRoleParentUntil(ctx, acltest.Past, "bob", "oncall"))
	acltest.Must(t, e.ACL.SetRulesUntil(ctx, acltest.Future, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "contractor", Resource: "drive/plans/a", Privilege: "edit"}))
	return e
}

// The past has listings of its own, so each of its pages is held to what the database showed.
func TestEveryPageOfThePastIsThePageThatWasShownThen(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	for i := range 31 {
		acltest.Must(t, e.ACL.AddRole(t.Context(), fmt.Sprint("n", i), "staff"))
		acltest.Must(t, e.ACL.Allow(t.Context(), "ann", "drive", fmt.Sprint("x", i)))
	}
	acltest.Must(t, e.ACL.StartHistory(t.Context()))
	h := inspector.New(e.ACL)
	var (
		ofTime = regexp.MustCompile(`\bat=[^&"#]*(&amp;)?|<input type="hidden" name="at"[^>]*>|(?s)<section class="card" id="remedies">.*?</section>`)
		joints = strings.NewReplacer(`&amp;"`, `"`, "&amp;#", "#")
	)
	body := func(page string) string {
		_, page, _ = strings.Cut(page, "<main")
		return joints.Replace(ofTime.ReplaceAllString(page, ""))
	}
	then, pages := moment(), map[string]string{}
	skipped := regexp.MustCompile(`\bat=|format=|=n\d|privilege=x|=x\d`)
	crawlLinks(t, h, "?", func(link string) bool {
		return !skipped.MatchString(link) || strings.Contains(link, "after=") && !strings.Contains(link, "privilege=")
	}, func(link, page string) { pages[link] = body(page) })

	acltest.Must(t, e.ACL.RemoveAllRoles(t.Context()))
	acltest.Must(t, e.ACL.RemoveResource(t.Context(), "drive/plans"))
	acltest.Must(t, e.ACL.SetBundle(t.Context(), "editor", "other"))
	for link, want := range pages {
		if strings.Contains(link, "view=style") {
			continue
		}
		page := get(t, h, link+"&at="+then)
		if body(page) != want || !strings.Contains(page, "This is the past") {
			t.Fatalf("%s was\n%s\nand as of then is\n%s", link, want, body(page))
		}
		for _, m := range hrefs.FindAllStringSubmatch(page, -1) {
			if !ofTime.MatchString(m[1]) && m[1] != "?view=style" {
				t.Fatalf("%s leaves the past by %s", link, m[1])
			}
		}
		if forms := strings.Count(page, "<form"); strings.Count(page, `name="at"`) != forms {
			t.Fatalf("a form of %s leaves the past:\n%s", link, page)
		}
	}
	if len(pages) < 50 {
		t.Errorf("only %d pages were compared", len(pages))
	}
}

func TestATimeThatTheHistoryDoesNotCoverShowsNothing(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	h := inspector.New(e.ACL)
	acltest.Must(t, e.ACL.StartHistory(t.Context()))
	then := moment()
	wantText(t, h, "?view=role&name=ann&at="+then, "oncall")
	_, err := e.ACL.TrimHistory(t.Context(), time.Now())
	acltest.Must(t, err)
	for at, status := range map[string]int{then: 404, "2001-02-03+04:05": 404, "2999-01-01": 404, "yesterday": 400} {
		if w := fetch(t.Context(), h, http.MethodGet, "?view=role&name=ann&at="+at); w.Code != status || strings.Contains(w.Body.String(), "oncall") {
			t.Errorf("%s: %d\n%s", at, w.Code, w.Body)
		}
	}
}
