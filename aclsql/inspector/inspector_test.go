package inspector_test

import (
	"context"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	_ "modernc.org/sqlite"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func fetch(ctx context.Context, h http.Handler, method, link string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	link, _, _ = strings.Cut(link, "#") // as a browser does
	h.ServeHTTP(w, httptest.NewRequestWithContext(ctx, method, "/admin/access"+link, nil))
	return w
}

func get(t testing.TB, h http.Handler, link string) string {
	t.Helper()
	w := fetch(t.Context(), h, http.MethodGet, link)
	if w.Code != http.StatusOK {
		t.Fatalf("%s: %d\n%s", link, w.Code, w.Body)
	}
	return w.Body.String()
}

var (
	hrefs = regexp.MustCompile(`href="([^"#][^"]*)"`)
	cells = regexp.MustCompile(`class="cell (\w+) (\w+)" href="([^"]*)"`)
)

// answers returns the cells of a page, as "verdict origin".
func answers(t *testing.T, page string) map[acltest.Question]string {
	t.Helper()
	found := map[acltest.Question]string{}
	for _, m := range cells.FindAllStringSubmatch(page, -1) {
		q, err := url.ParseQuery(html.UnescapeString(m[3])[1:])
		acltest.Must(t, err)
		found[acltest.Question{Role: q.Get("role"), Resource: q.Get("resource"), Privilege: q.Get("privilege")}] = m[1] + " " + m[2]
	}
	return found
}

// crawl visits each page that links lead to, of those that follow accepts.
func crawl(t *testing.T, h http.Handler, start string, follow func(link string) bool, visit func(page string)) {
	t.Helper()
	crawlLinks(t, h, start, follow, func(_, page string) { visit(page) })
}

func crawlLinks(t *testing.T, h http.Handler, start string, follow func(link string) bool, visit func(link, page string)) {
	t.Helper()
	seen := map[string]bool{start: true}
	for queue := []string{start}; len(queue) > 0; queue = queue[1:] {
		page := get(t, h, queue[0])
		visit(queue[0], page)
		for _, m := range hrefs.FindAllStringSubmatch(page, -1) {
			link, _, _ := strings.Cut(html.UnescapeString(m[1]), "#")
			if !strings.HasPrefix(link, "?") {
				t.Fatalf("%s links away to %s", queue[0], link)
			}
			if !seen[link] && follow(link) {
				seen[link], queue = true, append(queue, link)
			}
		}
	}
}

func TestTheMatrixPassesTheCorpus(t *testing.T) {
	t.Parallel()
	verdicts := map[string]acltest.Verdict{"allowed": acltest.Allow, "denied": acltest.Deny, "conditional": acltest.Conditional}
	acltest.Corpus(t, func(t *testing.T) acltest.Env { return acltest.New(t) }, acltest.Grouped("matrix", true,
		func(q acltest.Question) (acltest.Question, bool) {
			return acltest.Question{Privilege: q.Privilege}, true
		},
		func(_ context.Context, e acltest.Env, k acltest.Question) (func(acltest.Question) acltest.Verdict, error) {
			found, start := map[acltest.Question]string{}, "?privilege="+url.QueryEscape(k.Privilege)
			crawl(t, inspector.New(e.ACL), start, func(link string) bool { return strings.HasPrefix(link, start+"&roles_after") }, func(page string) {
				if strings.Contains(page, "This policy is empty") {
					found[acltest.Question{Role: "*", Resource: "*", Privilege: k.Privilege}] = "denied"
				}
				for q, answer := range answers(t, page) {
					found[q] = answer
				}
			})
			return func(q acltest.Question) acltest.Verdict {
				if word, _, _ := strings.Cut(found[q], " "); word != "" {
					return verdicts[word]
				}
				return "no cell"
			}, nil
		}))
}

func TestCellsSayWhereAnAnswerComesFromAndRunNoAssertion(t *testing.T) {
	e := acltest.New(t, aclsql.WithAssertion("owner", func(context.Context, aclsql.Request) (bool, error) {
		t.Error("the assertion ran")
		return true, nil
	}))
	acltest.Script(t, e, "role a\nrole b a\nresource x\nresource y x\nallow a x view\ndeny b y view if owner\ndeny a y *")
	h := inspector.New(e.ACL)
	got := answers(t, get(t, h, ""))
	for q, want := range map[[2]string]string{
		{"a", "x"}: "allowed here", {"b", "x"}: "allowed inherited", {"a", "y"}: "denied here", {"b", "y"}: "denied inherited", {"a", "*"}: "denied default",
	} {
		if answer := got[acltest.Question{Role: q[0], Resource: q[1], Privilege: "view"}]; answer != want {
			t.Errorf("%v is %q, want %q", q, answer, want)
		}
	}
	why := get(t, h, "?view=why&role=b&resource=y&privilege=view")
	parts := regexp.MustCompile(`<tr class="(\w+)"`).FindAllStringSubmatch(why, -1)
	if fmt.Sprint(parts) != `[[<tr class="conditional" conditional] [<tr class="decides" decides] [<tr class="overridden" overridden]]` {
		t.Errorf("the rules are %v", parts)
	}
	if !strings.Contains(why, "Whatever it returns, this is denied") {
		t.Error("the page does not say that the assertion makes no difference")
	}
	crawl(t, h, "", func(string) bool { return true }, func(string) {})
}

func TestNamesAreTextAndEveryLinkWorks(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	names := []string{`<script>alert(1)</script>`, `"'><img src=x>`, `../..`, `50% #1?a=b&c+d`, "日本語\u202e"}
	var p aclsql.Policy
	for i, name := range names {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name, Parents: names[:i]})
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: append([]string{aclsql.All}, names...)[i]})
		p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: name, Resource: name, Privilege: names[i%2], Assertion: name})
	}
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{})
	acltest.Must(t, err)

	titles := map[string]bool{}
	heading := regexp.MustCompile(`<h1><bdi class="name">(.*?)</bdi></h1>`)
	crawl(t, inspector.New(e.ACL), "", func(link string) bool { return !strings.Contains(link, "format=csv") }, func(page string) {
		if strings.Contains(page, "<script") || strings.Contains(page, "<img") || strings.Contains(page, "ZgotmplZ") {
			t.Fatalf("a name became markup:\n%s", page)
		}
		if m := heading.FindStringSubmatch(page); m != nil {
			titles[html.UnescapeString(strings.ReplaceAll(m[1], "<wbr>", ""))] = true
		}
	})
	for _, name := range append(names[:4], `日本語\u202e`) {
		if !titles[name] {
			t.Errorf("no page is headed %q, of %v", name, titles)
		}
	}
}

func TestPagingReachesEverything(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "all"}}, Resources: []aclsql.ResourceEntry{{Name: "top", Parent: aclsql.All}}}
	for i := range 130 {
		name := fmt.Sprint("n", i)
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name, Parents: []string{"all"}})
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: "top"})
		p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: "all", Resource: name, Privilege: "view"})
	}
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{})
	acltest.Must(t, err)

	for _, c := range []struct{ start, key, item string }{
		{"?view=roles", "after=", `view=role"><bdi class="name">(n\d+)`},
		{"?view=resources&q=N", "after=", `view=resource"><bdi class="name">(n\d+)`},
		{"?", "roles_after=", `view=role"><bdi class="name">(n\d+)`},
		{"?", "under=top", `view=resource"><bdi class="name">(n\d+)`},
		{"?view=role&name=all", "children_after=", `view=role"><bdi class="name">(n\d+)`},
		{"?view=role&name=all", "rules_after=", `<td><a href="\?name=(n\d+)`},
		{"?view=role&name=all", "access_after=", `<th scope="row"><a href="\?name=(n\d+)`},
		{"?view=resource&name=n1", "access_after=", `<th scope="row"><a href="\?name=(n\d+)`},
	} {
		var found []string
		follow := func(link string) bool {
			return strings.Contains(link, c.key) && !strings.Contains(link, "privilege") && strings.Count(link, "after=") <= 1 &&
				(c.key != "under=top" || !strings.Contains(link, "roles_after")) && (c.key == "under=top" || !strings.Contains(link, "under"))
		}
		crawl(t, inspector.New(e.ACL), c.start, follow, func(page string) {
			for _, m := range regexp.MustCompile(`href="[^"#]*(#[^"]*)?" rel="next"`).FindAllStringSubmatch(page, -1) {
				if !strings.Contains(page, `id="`+strings.TrimPrefix(m[1], "#")+`"`) {
					t.Fatalf("the reader's place is lost by %s", m[0])
				}
			}
			for _, m := range regexp.MustCompile(c.item).FindAllStringSubmatch(page, -1) {
				found = append(found, m[1])
			}
		})
		if slices.Sort(found); len(slices.Compact(found)) != 130 {
			t.Errorf("%s by %s reaches %d of 130", c.start, c.key, len(slices.Compact(found)))
		}
	}
}

func TestItOnlyReadsAndSaysWhatIsWrong(t *testing.T) {
	e := acltest.New(t)
	h := inspector.New(e.ACL)
	try := func(method, link string, status int, text string) {
		t.Helper()
		w := fetch(t.Context(), h, method, link)
		if w.Code != status || !strings.Contains(w.Body.String(), text) || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s %s: got %d %v\n%s", method, link, w.Code, w.Header(), w.Body)
		}
	}
	try("GET", "", 200, "aclsql role add")
	try("HEAD", "", 200, "")
	try("GET", "?view=style", 200, "prefers-color-scheme")
	try("POST", "", 405, "read-only")
	try("DELETE", "?view=role&name=a", 405, "read-only")
	try("GET", "?view=nothing", 404, "no such page")
	try("GET", "?view=role&name=%3Cb%3E", 404, "unknown role &#34;&lt;b&gt;&#34;")
	try("GET", "?view=resource", 400, "empty")
	try("GET", "?view=why&role=a&resource=*&privilege=x", 404, `value="a"`)
	acltest.Must(t, e.DB.Close())
	try("GET", "", 500, "closed")
}

// BenchmarkPages reports each page at 100,000 roles and 1,000,000 resources
// against the same page at a hundredth of that.
func BenchmarkPages(b *testing.B) {
	small := map[string]float64{}
	for _, n := range []int{1000, 100_000} {
		e := acltest.New(b)
		acltest.Exec(b, e.DB, `
			CREATE TABLE n AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < 10 * ?1) SELECT i FROM n;
			INSERT INTO acl_roles SELECT 'u' || i FROM n WHERE i < ?1;
			INSERT INTO acl_role_parents SELECT 'u' || i, 'u' || (i / 100), 0 FROM n WHERE i BETWEEN 1 AND ?1 - 1;
			INSERT INTO acl_resources SELECT 'd' || i, iif(i > 0, 'd' || (i / 100), NULL) FROM n;
			INSERT INTO acl_rules SELECT 'u' || i, 'd' || i, 'view', iif(i % 7 = 3, 'deny', 'allow'), NULL FROM n WHERE i < ?1`, n)
		h := inspector.New(e.ACL)
		for name, link := range map[string]string{
			"matrix": "", "why": "?view=why&role=u555&resource=d5555&privilege=view", "role": "?view=role&name=u5", "resource": "?view=resource&name=d5",
			"roles": "?view=roles", "search": "?resources=d1", "search for nothing": "?resources=nothing&roles=nothing",
		} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					get(b, h, link)
				}
				each := float64(b.Elapsed()) / float64(b.N)
				if small[name] > 0 {
					b.ReportMetric(each/small[name], "time-growth")
				}
				small[name] = each
			})
		}
	}
}
