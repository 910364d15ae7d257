package inspector_test

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestAPageShowsItsHistoryAndLinksToWhatWasBefore(t *testing.T) {
	t.Parallel()
	e, ctx := newOffice(t), aclsql.WithActor(t.Context(), "<root>")
	h := inspector.New(e.ACL)
	wantText(t, h, "?view=role&name=bob", "aclsql history start", `!name="at"`)
	acltest.Must(t, e.ACL.StartHistory(ctx))
	moment()
	acltest.Must(t, e.ACL.RemoveRole(ctx, "contractor"))
	const entries = `<span><a href="\?actor.*?</span>`
	wantParts(t, h, "?view=role&name=bob", entries, `<root> took the parent "contractor" from "bob"`)
	wantParts(t, h, "?view=resource&name=drive/plans", entries, "<root> removed the rule (deny contractor drive/plans view)")
	wantParts(t, h, "?view=history&role=bob&actor=other", entries)
	wantParts(t, h, "?view=role&name=contractor", `<p class="about">.*?</p>`, "That name is in the history.")

	wantText(t, h, "?view=why&role=bob&resource=drive&privilege=delete", `href="?role=bob&amp;view=history">its history`)

	before := regexp.MustCompile(`href="([^"]*)">before`).FindStringSubmatch(get(t, h, "?view=role&name=bob"))[1]
	wantParts(t, h, html.UnescapeString(before), `<ol class="parents">.*?</ol>|`+entries, "contractor staff")
}

func TestExpiriesAreListedWithTheirEffectAndPaged(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	h, rows := inspector.New(e.ACL), `<li><span class="about">.*?</li>`
	coming := []string{"2999-01-04 09:00:00 UTC ann under oncall", "2999-01-04 09:00:00 UTC allow contractor edit on drive/plans/a"}
	wantParts(t, h, "?view=expiries", rows, coming...)
	wantParts(t, h, "?view=expiries&ended=yes", rows, append([]string{"1970-01-01 00:00:00 UTC bob under oncall ended"}, coming...)...)

	var rules []aclsql.Rule
	for i := range 70 {
		rules = append(rules, aclsql.Rule{Effect: aclsql.EffectDeny, Role: "ann", Resource: "drive", Privilege: fmt.Sprint("p", i)})
	}
	acltest.Must(t, e.ACL.SetRulesUntil(t.Context(), acltest.Future, rules...))
	acltest.Must(t, e.ACL.StartHistory(t.Context()))
	for _, start := range []string{"?view=expiries", "?view=expiries&at=" + moment()} {
		var found []string
		crawl(t, h, start, func(link string) bool { return strings.Contains(link, "after=") && !strings.Contains(link, "at=now") }, func(page string) { found = append(found, read(page, rows)...) })
		if len(found) != 72 || found[0] != coming[0] || !strings.Contains(found[70], "deny ann p9 on drive") {
			t.Errorf("%s has %d: %q", start, len(found), found)
		}
	}
}
