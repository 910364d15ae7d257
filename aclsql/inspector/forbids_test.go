package inspector_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

const reason = `<p><a href="\?name=\w+&amp;view=role">.*? asks for .*?</p>`

func TestAForbidIsNamedWithWhatWouldLiftIt(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	acltest.Script(t, e, "role member\nrole cy member\nallow member drive enter\nforbid * drive editor unless enter\nforbid ann drive/plans/a * until future")
	h := inspector.New(e.ACL)
	wantParts(t, h, "?view=why&role=bob&resource=drive&privilege=view", reason+"|"+commands,
		"bob asks for view on drive. Whatever allows it, it is stopped by forbid * drive editor unless enter. "+
			"To pass, it needs enter here, which it lacks. An allow for * does not count for this.",
		"aclsql role add-parent bob member", "aclsql allow bob drive enter", "aclsql remove-forbid '*' drive editor --unless enter")
	wantParts(t, h, "?view=why&role=ann&resource=drive/plans/a&privilege=view", reason+"|"+commands,
		"ann asks for view on drive/plans/a. Whatever allows it, it is stopped by forbid ann drive/plans/a *. "+
			"No privilege lifts that forbid: only removing it does, until it ends at 2999-01-04 09:00:00 UTC.",
		"aclsql remove-forbid ann drive/plans/a '*'", "aclsql allow ann drive/plans/a enter")
	if got := answers(t, get(t, h, ""))[acltest.Question{Role: "bob", Resource: "drive", Privilege: "view"}]; got != "denied forbid" {
		t.Errorf("the matrix has %q", got)
	}

	acltest.Script(t, e, "allow bob drive enter if paid")
	wantParts(t, h, "?view=why&role=bob&resource=drive&privilege=view", reason,
		"bob asks for view on drive. A rule allows it, but it may be stopped by forbid * drive editor unless enter. "+
			"To pass, it needs enter here. That depends on the assertion paid in allow bob drive enter if paid, which only the application can run.")
	wantText(t, h, "?view=resource&name=drive", "for 1 more role it depends", "Stops or may stop 3 roles", "Forbids set here")
}

func TestForbidsArePagedAsTextNowAndInThePast(t *testing.T) {
	t.Parallel()
	e, ctx := acltest.New(t), t.Context()
	acltest.Must(t, e.ACL.StartHistory(ctx))
	acltest.Script(t, e, "role ann\nresource doc\nallow ann doc view until future")
	var forbids []aclsql.Forbid
	for i := range 61 {
		forbids = append(forbids, aclsql.Forbid{Role: "ann", Resource: "doc", Privilege: "view", Unless: fmt.Sprintf("<i>%02d", i), Until: acltest.Future})
	}
	acltest.Must(t, e.ACL.SetForbids(ctx, forbids...))
	h, then := inspector.New(e.ACL), "&at="+url.QueryEscape(moment())
	check := func(at string) {
		for _, list := range [][3]string{
			{"?view=role&name=ann", "forbids_after=", `<li class="forbid">.*?</li>`},
			{"?view=resource&name=doc", "forbids_after=", `<li class="forbid">.*?</li>`},
			{"?view=expiries", "after=", `<li><span class="about">[^<]*</span>\s*<span><span class="effect forbid">.*?</li>`},
		} {
			var rows []string
			crawl(t, h, list[0]+at, func(link string) bool {
				query, _ := url.ParseQuery(link[1:])
				return query.Has(strings.TrimSuffix(list[1], "=")) && query.Get("at") != "now" && !query.Has("privilege") && !query.Has("history_after")
			}, func(page string) { rows = append(rows, read(page, list[2])...) })
			if len(rows) != len(forbids) || !strings.Contains(rows[60], "unless <i>60") || !strings.Contains(rows[60], "2999") {
				t.Errorf("%s%s lists %q", list[0], at, rows)
			}
		}
		wantText(t, h, "?view=why&role=ann&resource=doc&privilege=view"+at, "unless &lt;i&gt;00", "when the forbid or a link", "!<i>00")
	}
	check("")
	acltest.Must(t, e.ACL.RemoveForbids(ctx, forbids...))
	check(then)
}

func TestAForbidThatStopsSomeoneIsFoundAmongVeryMany(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role a\nrole staff\nrole zed staff\nresource doc\nallow staff doc view\nforbid zed * * unless enter")
	acltest.Exec(t, e.DB, `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
		INSERT INTO acl_forbids (role, resource, privilege) SELECT 'a', '*', 'x' || i FROM n`)
	wantParts(t, inspector.New(e.ACL), "?view=resource&name=doc", shares, "1 role is allowed.",
		"forbid zed * every privilege unless enter Set on * all resources. Stops 1 role zed", "allow staff view Set here. Allows 1 role staff")
}
