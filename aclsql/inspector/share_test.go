package inspector_test

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var tags = regexp.MustCompile(`</?(wbr|bdi|a|b|i|code)\b[^>]*>|<span class="(mark|elided)"[^>]*>[^<]*</span>`)

var anyTag = regexp.MustCompile(`<[^>]*>`)

// read returns the text of each part of a page that a pattern matches.
func read(page, pattern string) (parts []string) {
	for _, part := range regexp.MustCompile("(?s)"+pattern).FindAllString(page, -1) {
		part = anyTag.ReplaceAllString(tags.ReplaceAllString(part, ""), " ")
		parts = append(parts, strings.Join(strings.Fields(html.UnescapeString(part)), " "))
	}
	return parts
}

func wantParts(t *testing.T, h http.Handler, link, pattern string, want ...string) {
	t.Helper()
	if got := read(fetch(t.Context(), h, http.MethodGet, link).Body.String(), pattern); !slices.Equal(got, want) {
		t.Errorf("%s has\n%s\nwant\n%s", link, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

const shares = `<p class="total".*?</p>|<li id="rule-.*?(</details>|</p>\s*</li>)`

func TestAResourceSaysWhoHasAccessAndByWhichRule(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	h, page := inspector.New(e.ACL), "?view=resource&name=drive/plans/a"
	const editor = "allow staff editor Set on drive. The bundle editor includes edit, view. "
	wantParts(t, h, page, shares,
		"3 roles are allowed.",
		"deny contractor view Set on drive/plans. Denies 2 roles bob contractor",
		"allow oncall * every privilege Set on drive/plans. Allows 2 roles ann oncall",
		editor+"Allows 1 role staff")
	wantParts(t, h, page+"&privilege=edit&who=O", shares,
		"3 roles with that in the name are allowed.",
		"allow contractor edit until 2999-01-04 09:00:00 UTC Set here. Allows 2 roles bob contractor",
		"allow oncall * every privilege Set on drive/plans. Allows 1 role oncall")
	wantParts(t, h, page+"&privilege=delete&who=b", shares,
		"0 roles with that in the name are allowed, and for 1 more role it depends on an assertion.",
		"allow staff delete if owner Set on drive/plans. May decide for 1 role bob")
	if text := get(t, h, page); strings.Index(text, `id="who"`) > strings.Index(text, `id="children"`) {
		t.Error("the children come first")
	}
}

func TestPagingReachesEveryRuleAndEveryRoleOfOne(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "all"}}, Rules: []aclsql.Rule{{Effect: aclsql.EffectAllow, Role: "all", Resource: aclsql.All, Privilege: "view"}}}
	for i := range 100 {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: fmt.Sprint("n", i), Parents: []string{"all"}})
		if i < 35 {
			p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectDeny, Role: fmt.Sprint("n", i), Resource: aclsql.All, Privilege: "view"})
		}
	}
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{})
	acltest.Must(t, err)
	found := map[string]bool{}
	crawl(t, inspector.New(e.ACL), "?view=resource&name=*", func(link string) bool {
		return regexp.MustCompile(`(shares|rule)_after=`).MatchString(link) && !regexp.MustCompile(`access_after|rules_after|privilege`).MatchString(link)
	}, func(page string) {
		for _, name := range read(page, `<li><a href="[^"]*view=why">.*?</a>`) {
			found[name] = true
		}
	})
	if len(found) != 101 {
		t.Errorf("it reaches %d of 101", len(found))
	}
}

func download(t *testing.T, h http.Handler, link string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(get(t, h, link+"&format=csv"), "\ufeff"))).ReadAll()
	acltest.Must(t, err)
	return rows[1:]
}

func TestTheDownloadHasEachRoleWithItsRuleAndNoFormula(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	h := inspector.New(e.ACL)
	if got := fmt.Sprint(download(t, h, "?view=resource&name=drive/plans/a&privilege=edit&who=b")); got != "[[bob drive/plans/a edit allowed allow contractor drive/plans/a edit  2999-01-04T09:00:00Z ]]" {
		t.Error(got)
	}
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-2": "'-2", "@x": "'@x", "\u200b =x": "'\u200b =x", `"=x`: `'"=x`, "＝x": "'＝x", "a;=x": "a;'=x", "a,@x": "a,'@x", "a=b-c@d": "a=b-c@d",
	} {
		_, err := e.ACL.Apply(t.Context(), aclsql.Policy{
			Roles: []aclsql.RoleEntry{{Name: name}}, Resources: []aclsql.ResourceEntry{{Name: name, Parent: aclsql.All}},
			Rules: []aclsql.Rule{{Effect: aclsql.EffectAllow, Role: name, Resource: name, Privilege: name, Assertion: name}},
		}, aclsql.ApplyOptions{})
		acltest.Must(t, err)
		got := download(t, h, "?view=resource&name="+url.QueryEscape(name)+"&privilege="+url.QueryEscape(name))
		if row := []string{want, want, want, "conditional", "allow", want, want, want, want, "", ""}; len(got) != 1 || !slices.Equal(got[0], row) {
			t.Errorf("%q gives %q", name, got)
		}
	}
	if w := fetch(t.Context(), h, http.MethodGet, "?view=resource&name=none&format=csv"); w.Code != http.StatusNotFound {
		t.Errorf("an unknown resource gives %d", w.Code)
	}
}

func TestWhoHasAccessPassesTheCorpus(t *testing.T) {
	t.Parallel()
	lists := regexp.MustCompile(`(?s)<summary>Allows .*?</details>`)
	acltest.Corpus(t, func(t *testing.T) acltest.Env { return acltest.New(t) }, acltest.Grouped("who has access", true,
		func(q acltest.Question) (acltest.Question, bool) {
			return acltest.Question{Resource: q.Resource, Privilege: q.Privilege}, q.Role != aclsql.All
		},
		func(_ context.Context, e acltest.Env, k acltest.Question) (func(acltest.Question) acltest.Verdict, error) {
			h, link := inspector.New(e.ACL), "?view=resource&name="+url.QueryEscape(k.Resource)+"&privilege="+url.QueryEscape(k.Privilege)
			found := map[string]acltest.Verdict{}
			for _, row := range download(t, h, link) {
				found[row[0]] = map[string]acltest.Verdict{"allowed": acltest.Allow, "conditional": acltest.Conditional}[row[3]]
			}
			listed := read(strings.Join(lists.FindAllString(get(t, h, link), -1), ""), `<li>.*?</li>`)
			return func(q acltest.Question) acltest.Verdict {
				if slices.Contains(listed, q.Role) != (found[q.Role] == acltest.Allow) {
					return "the page and the download differ"
				}
				return cmp.Or(found[q.Role], acltest.Deny)
			}, nil
		}))
}

func TestBundlesAreListedWithAllThatTheyInclude(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	acltest.Must(t, errors.Join(e.ACL.SetBundle(t.Context(), "admin", "editor", "delete"), e.ACL.SetBundle(t.Context(), "other", "x")))
	wantParts(t, inspector.New(e.ACL), "?view=bundles&q=VIEW", `<tr><th scope="row">.*?</tr>`, "admin delete editor delete edit editor view", "editor edit view the same")
}
