package integration_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// drive has 5,000 users in 20 teams, and 20,000 documents in the teams' folders.
func drive(t *testing.T) acltest.Env {
	t.Helper()
	p := aclsql.Policy{
		Bundles:   []aclsql.BundleEntry{{Name: "viewer", Privileges: []string{"view", "comment"}}, {Name: "editor", Privileges: []string{"viewer", "edit"}}},
		Roles:     []aclsql.RoleEntry{{Name: "auditors"}, {Name: "contractors"}, {Name: "user/anna.smith", Parents: []string{"team/1"}}},
		Resources: []aclsql.ResourceEntry{{Name: "drive", Parent: aclsql.All}},
		Rules: []aclsql.Rule{
			{Effect: aclsql.EffectAllow, Role: "auditors", Resource: "drive", Privilege: "viewer"},
			{Effect: aclsql.EffectDeny, Role: "contractors", Resource: "drive/team-0", Privilege: aclsql.All},
		},
		Expiries: []aclsql.Expiry{{Role: "auditors", Resource: "drive", Privilege: "viewer", Until: acltest.Future}},
	}
	for i := range 20 {
		team, folder := fmt.Sprint("team/", i), fmt.Sprint("drive/team-", i)
		p.Roles, p.Resources = append(p.Roles, aclsql.RoleEntry{Name: team}), append(p.Resources, aclsql.ResourceEntry{Name: folder, Parent: "drive"})
		p.Rules = append(p.Rules, aclsql.Rule{Effect: aclsql.EffectAllow, Role: team, Resource: folder, Privilege: "editor"})
		for j := range 1000 {
			p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: fmt.Sprintf("%s/report-%d.pdf", folder, j), Parent: folder})
		}
		for j := range 250 {
			parents := map[int][]string{0: {team, "contractors"}, 1: {team, "auditors"}}[j]
			if parents == nil {
				parents = []string{team}
			}
			p.Roles = append(p.Roles, aclsql.RoleEntry{Name: fmt.Sprintf("user/%d-%03d", i, j), Parents: parents})
		}
	}
	e := acltest.New(t)
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{})
	must(t, err)
	must(t, e.ACL.StartHistory(t.Context()))
	return e
}

func click(selector string) chromedp.Action[chromedp.Void] {
	return chromedp.Click(chromedp.CSS(selector))
}

func inView(selector string) string {
	return `scrollY > 0 && Math.abs(document.querySelector("` + selector + `").getBoundingClientRect().top) < innerHeight / 2`
}

func TestAnAdministratorsQuestionsAtRealSize(t *testing.T) {
	e := drive(t)
	b := newBrowser(t, e)
	const folder = "?view=resource&name=drive/team-0"

	// Who can see this folder?
	b.load(chromedp.Navigate(b.base + folder))
	b.want(text("#total b"), "270 roles")
	b.want(`[...document.querySelectorAll(".shares summary")].map(s => s.textContent)`, "Denies 21 roles,Allows 250 roles,Allows 20 roles")
	b.want(`document.querySelector("#rule-1 .names a").checkVisibility()`, "false")
	b.do(click("#rule-1 summary"))
	b.load(click(`#rule-1 a[rel="next"]`))
	b.want(text("#rule-1 details[open] .names a"), "user/0-060")
	b.want(inView("#rule-1"), "true")
	b.load(click(`#children a[rel="next"]`))
	b.want(inView("#children"), "true")
	b.want(text("#children .names a"), "…/report-125.pdf")
	b.load(chromedp.SendKeys(chromedp.CSS(`input[name="who"]`), "7-001"+kb.Enter))
	b.want(text("#total b"), "2 roles")

	// Why can she not, and what would let her?
	b.load(chromedp.Navigate(b.base + "?view=why"))
	_, err := chromedp.RunResponse(b.ctx, chromedp.SendKeys(chromedp.CSS(`input[name="role"]`), "anna.smith"+kb.Tab+"drive/team-0"+kb.Tab+"View"+kb.Enter))
	must(t, err)
	b.load(click(".lookup a"))
	b.load(click(".notice a"))
	b.want(text("#verdict"), "denied")
	b.do(click(".command"))
	b.want("getSelection().toString().trim()", "aclsql role add-parent user/anna.smith team/0")

	// What could she do before that?
	must(t, e.ACL.AddRoleParent(aclsql.WithActor(t.Context(), "root"), "user/anna.smith", "team/0"))
	b.load(chromedp.Reload())
	b.want(text("#verdict"), "allowed")
	b.load(click(".verdict p a"))
	b.load(click(`#history a[href*="at="]`))
	b.want(`[...document.querySelectorAll(".parents a")].map(a => a.textContent)`, "team/1")
	b.load(click(".past a"))
	b.want(`[...document.querySelectorAll(".parents a")].map(a => a.textContent)`, "team/0,team/1")

	for name, link := range map[string]string{
		"folder": folder, "filtered": folder + "&who=0-00",
		"denial": "?view=why&role=user/0-000&resource=drive/team-0/report-7.pdf&privilege=view",
		"user":   "?view=role&name=user/anna.smith", "history": "?view=history", "expiries": "?view=expiries", "bundles": "?view=bundles",
		"past": "?under=drive/team-0&at=" + time.Now().UTC().Format("2006-01-02T15:04:05.000"),
	} {
		b.visit(name, link)
	}
}
