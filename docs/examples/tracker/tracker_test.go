package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

// own asks the tracker's own permission SQL, which the application no longer uses.
func (s *site) own(column, where string) (value string) {
	s.t.Helper()
	hand, err := os.ReadFile("by-hand.sql")
	must(s.t, err)
	must(s.t, s.db.QueryRowContext(s.t.Context(), "SELECT "+column+" FROM ("+string(hand)+") WHERE "+where).Scan(&value))
	return value
}

func TestPagesHaveTheRowsAndButtonsOfTheOldCode(t *testing.T) {
	s := newSite(t)
	for _, user := range []string{owner, member, guest, outside, "20"} {
		s.shows(user, "/", "You may view "+s.own("count(*)", "user_id = "+user)+" issues")
	}
	for _, user := range []string{admin, member, "14"} {
		html, where := s.get(user, "/projects/11", 200), "project_id = 11 AND user_id = "+user
		got := fmt.Sprint(strings.Count(html, "<tr>"), strings.Count(html, ">Edit<"), strings.Count(html, ">Delete<"))
		if want := s.own("concat_ws(' ', count(*), sum(may_edit), sum(may_delete))", where); got != want {
			t.Errorf("user %s has rows and buttons %s, want %s", user, got, want)
		}
		s.shows(user, "/", `/projects/11">Project 11</a></td><td>`+s.own("count(*)", where)+" issues")
	}
	s.get(outside, "/projects/11", 403)
	s.get(member, "/projects/999", 403)
	s.get("", "/projects/11", 303)

	issue := s.own("min(id)", "project_id = 11")
	people := regexp.MustCompile(`<td>u(\d+)@example.com</td><td class="quiet">(\w+)`).FindAllStringSubmatch(s.get(admin, "/issues/"+issue, 200), -1)
	for _, m := range people {
		if want := s.own("iif(may_edit, 'edits', 'views')", "id = "+issue+" AND user_id = "+m[1]); m[2] != want {
			t.Errorf("user %s %s, want %s", m[1], m[2], want)
		}
	}
	if want := s.own("count(*)", "id = "+issue); fmt.Sprint(len(people)) != want {
		t.Errorf("the dialog has %d people, want %s", len(people), want)
	}
}

func TestAChangeAsksInItsOwnStatement(t *testing.T) {
	s := newSite(t)
	theirs := "/issues/" + s.own("min(id)", "user_id = 13 AND may_delete AND project_id = 11")
	other := "/issues/" + s.own("min(id)", "user_id = 13 AND NOT may_edit")
	s.post(member, other+"/rename", "title=Mine", 403)
	s.post(member, other+"/delete", "", 403)
	s.shows(member, other, "!Mine", "!Rename")
	s.post(member, theirs+"/rename", "title=+", 400)
	s.post(member, theirs+"/rename", "title=%zz", 400)
	s.send(member, "POST", theirs+"/delete", "", "cross-site", 403)
	s.post(member, theirs+"/rename", `title="><b>`, 303)
	s.shows(member, theirs, "&lt;b&gt;", "!<b>")

	s.exec("UPDATE projects SET archived_at = datetime() WHERE id = 11")
	s.post(member, theirs+"/delete", "", 403)
	s.shows(owner, "/projects/11", "archived", "!>Edit<")
	s.exec("UPDATE projects SET archived_at = NULL")
	s.post(member, theirs+"/delete", "", 303)
	s.get(owner, theirs, 403)
}

func TestNobodyGivesMoreThanTheyHold(t *testing.T) {
	s := newSite(t)
	const page = "/workspaces/2/members"
	s.get(member, page, 403)
	s.post(member, page, "email=u18@example.com&level=member", 403)
	s.shows(admin, page, "<option>admin", "!<option>owner", `!value="u11@example.com"`)
	for _, form := range []string{"email=u12@example.com&level=owner", "email=u11@example.com&level=guest", "email=u11@example.com"} {
		s.post(admin, page, form, 403)
	}
	s.post(admin, page, "email=u13@example.com&level=work", 400)
	s.post(admin, page, "email=nobody@example.com&level=guest", 400)
	s.post(admin, "/workspaces/1/members", "email=u12@example.com&level=guest", 403)

	s.post(owner, page, "email=u3@example.com&level=owner", 303)
	s.shows(outside, page, "<option>owner")
	s.post(admin, page, "email=u13@example.com", 303)
	s.shows(member, "/", "You may view 0 issues") // not even those that are theirs
}

func TestATokenDoesNoMoreThanItsScopeAndItsOwner(t *testing.T) {
	s := newSite(t)
	token := func(scope string) string {
		return regexp.MustCompile(`Bearer \w+`).FindString(s.post(admin, "/tokens", "scope="+scope, 200))
	}
	old, viewer, editor := token("viewer"), token("viewer"), token("editor")
	issue := "/issues/" + s.own("min(id)", "user_id = 13 AND may_edit")
	s.get(old, issue, 403)
	s.shows(viewer, "/projects/11", "<tr>", "!>Edit<", "!link")
	s.post(viewer, issue+"/rename", "title=New", 403)
	s.post(editor, issue+"/rename", "title=New", 303)
	s.post(editor, issue+"/delete", "", 403)
	s.post(viewer, "/tokens", "scope=editor", 403)
	s.post(editor, "/workspaces/2/members", "email=u13@example.com", 403)
	s.post(admin, "/tokens", "scope=admin", 400)
	s.exec("UPDATE users SET deactivated_at = datetime() WHERE id = 12")
	s.get(viewer, issue, 403)
}

func TestAPublicLinkShowsOneProjectUntilItEnds(t *testing.T) {
	s := newSite(t)
	s.post(member, "/projects/11/links", "", 403)
	for _, end := range []func(){
		func() { s.post(admin, "/projects/11/links", "revoke=", 303) },
		func() { s.exec("UPDATE share_links SET expires_at = datetime()") },
		func() { s.exec("UPDATE workspaces SET status = 'suspended'") },
	} {
		s.post(admin, "/projects/11/links", "", 303)
		link := regexp.MustCompile(`/shared/[A-Z2-7]{26}`).FindString(s.get(admin, "/projects/11", 200))
		s.shows(admin, "/projects/11", "confidential")
		s.shows("", link, "Project 11", "<tr>", "!confidential", "!<button", "!/shared/")
		s.shows(member, "/projects/11", "!/shared/")
		end()
		s.get("", link, 403)
	}
}

func TestAStartMendsWhatAMigrationUnbound(t *testing.T) {
	s := newSite(t)
	must(t, s.acl.Allow(t.Context(), "user/3", "ws/2", "admin")) // as if policy.yaml once had it
	s.get(outside, "/projects/11", 200)
	s.exec(`CREATE TABLE new_members AS SELECT * FROM workspace_members WHERE user_id <> 13;
		CREATE UNIQUE INDEX members_by_key ON new_members (workspace_id, user_id);
		DROP TABLE workspace_members;
		ALTER TABLE new_members RENAME TO workspace_members`)
	s.get(member, "/projects/11", 500)

	s = siteAt(t, s.path)
	s.get(member, "/projects/11", 403)
	s.get(outside, "/projects/11", 403)
	s.get(admin, "/projects/11", 200)
}
