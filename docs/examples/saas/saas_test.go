package main

import (
	"net/http"
	"regexp"
	"slices"
	"testing"
)

// These share a site, since none changes what a later one reads.
func TestPagesAndMembers(t *testing.T) {
	s := newSite(t)
	eachUserHasTheirLevelInEachOrganisation(s)
	theListHasEveryVisibleDocumentOnce(s)
	badRequestsChangeNothingAndTextStaysText(s)
	anAdminChangesOnlyTheirOwnOrganisation(s)
}

func eachUserHasTheirLevelInEachOrganisation(s *site) {
	s.shows("", "/sign-in", "admin@example.com")
	for _, nobody := range []string{"", "99", "*"} {
		if to := s.post(nobody, "/docs/24/delete", "", 303) + s.get(nobody, "/docs/24", 303); to != "/sign-in/sign-in" {
			s.t.Errorf("user %q was sent to %s", nobody, to)
		}
	}

	s.shows(admin, "/", "North</a> (you manage it)", "South</a></li>", "!Organisation 3", "!/inspector")
	s.shows(admin, "/orgs/1", "Start a draft", "Add or change", "leave-team")
	s.shows(admin, "/orgs/2", "south-admin@", "!<form")
	s.shows(admin, "/docs/23", "South roadmap", "!<form")
	for _, path := range []string{"/orgs/2", "/docs/23", "/docs/999", "/docs/*", "/inspector"} {
		s.get(editor, path, 403)
	}
	for _, path := range []string{
		"/orgs/2/docs", "/orgs/2/set-member", "/orgs/2/remove-member", "/orgs/2/join-team", "/orgs/2/leave-team",
		"/docs/23/edit", "/docs/23/publish", "/docs/23/delete", "/docs/23/share", "/docs/23/unshare", "/docs/999/edit",
	} {
		s.post(admin, path, "title=x&email=guest@example.com&level=admin&team=2&member=6&user=5", 403)
	}
	for _, path := range []string{"/orgs/1/set-member", "/orgs/1/remove-member", "/orgs/1/join-team", "/orgs/1/leave-team", "/docs/24/delete"} {
		s.post(editor, path, "email=guest@example.com&level=admin&team=1&member=4", 403)
	}

	s.get(admin, "/inspector", 403)
	s.shows(operator, "/", "/inspector", "!/docs/")
	s.shows(operator, "/inspector", "member/1")
	s.exec("UPDATE users SET operator = 0")
	s.get(operator, "/inspector", 403)
}

func theListHasEveryVisibleDocumentOnce(s *site) {
	for user, want := range map[string][]int{admin: {20, 5}, viewer: {20, 4}, guest: {1}, operator: {0}, "8": slices.Repeat([]int{20}, 10)} {
		var sizes []int
		seen := map[string]bool{}
		for path := "/"; path != ""; {
			html := s.get(user, path, 200)
			links := regexp.MustCompile(`/docs/\d+`).FindAllString(html, -1)
			for _, link := range links {
				if seen[link] {
					s.t.Fatalf("user %s got %s twice", user, link)
				}
				seen[link] = true
			}
			sizes, path = append(sizes, len(links)), regexp.MustCompile(`/\?before=\d+`).FindString(html)
		}
		if !slices.Equal(sizes, want) {
			s.t.Errorf("user %s got pages of %v, want %v", user, sizes, want)
		}
	}
}

func anAdminChangesOnlyTheirOwnOrganisation(s *site) {
	s.post(admin, "/orgs/1/join-team", "team=2&member=6", 400)
	s.post(admin, "/orgs/1/join-team", "team=2&member=1", 400)
	s.post(admin, "/orgs/1/join-team", "team=1&member=5", 400)
	s.post(southAdmin, "/orgs/2/leave-team", "team=1&member=3", 400)
	s.post(admin, "/orgs/1/remove-member", "member=5", 400)
	s.post(admin, "/orgs/1/remove-member", "member=1", 400)
	s.post(admin, "/orgs/1/set-member", "email=admin@example.com&level=viewer", 400)
	s.post(admin, "/orgs/1/set-member", "email=guest@example.com&level=*", 400)
	s.post(admin, "/docs/23/edit", "title=x", 403)

	s.post(teamEditor, "/docs/1/edit", "title=x", 303)
	s.post(admin, "/orgs/1/leave-team", "team=1&member=3", 303)
	s.post(teamEditor, "/docs/1/edit", "title=x", 403)
	s.post(admin, "/orgs/1/join-team", "team=1&member=3", 303)
	s.post(teamEditor, "/docs/1/edit", "title=x", 303)

	// The place in the team does not come back with the member.
	s.post(admin, "/orgs/1/remove-member", "member=3", 303)
	s.get(teamEditor, "/docs/1", 403)
	s.post(admin, "/orgs/1/set-member", "email=team-editor@example.com&level=viewer", 303)
	s.get(teamEditor, "/docs/1", 200)
	s.post(teamEditor, "/docs/1/edit", "title=x", 403)
}

func TestOnlyItsAuthorEditsADraft(t *testing.T) {
	s := newSite(t)
	doc := s.post(teamEditor, "/orgs/1/docs", "title=Plan", 303)
	for _, other := range []string{admin, editor, viewer} {
		s.shows(other, doc, "Plan (draft)", "!/edit", "!/publish")
		s.post(other, doc+"/edit", "title=x", 403)
		s.post(other, doc+"/publish", "", 403)
	}
	s.post(editor, doc+"/delete", "", 403)
	s.post(teamEditor, doc+"/edit", "title=Plan&body=Ready", 303)
	s.post(teamEditor, doc+"/publish", "", 303)
	s.shows(editor, doc, "Ready", "/edit", "!draft")
	s.post(editor, doc+"/edit", "title=x", 303)
	s.post(teamEditor, doc+"/delete", "", 403)
	s.post(editor, s.post(editor, "/orgs/1/docs", "title=Scrap", 303)+"/delete", "", 303)

	// A demoted author keeps the draft but cannot publish it, and one who has left has nothing.
	s.post(admin, "/orgs/1/set-member", "email=editor@example.com&level=viewer", 303)
	s.post(editor, "/docs/25/edit", "title=x", 303)
	s.post(editor, "/docs/25/publish", "", 403)
	s.post(admin, "/orgs/1/remove-member", "member=2", 303)
	s.post(editor, "/docs/25/edit", "title=x", 403)
	s.post(admin, "/docs/25/edit", "title=x", 403)
	s.post(admin, "/docs/25/delete", "", 303)
}

func TestAShareGivesViewingUntilItEnds(t *testing.T) {
	s := newSite(t)
	s.shows(guest, "/docs/24", "North handbook", "!<form")
	s.get(guest, "/orgs/1", 403)
	s.post(guest, "/docs/24/edit", "title=x", 403)
	s.post(guest, "/docs/24/share", "email=guest@example.com", 403)
	s.post(viewer, "/docs/1/share", "email=guest@example.com", 403)
	s.post(editor, "/docs/1/share", "email=nobody@example.com", 400)

	for _, end := range []func(){
		func() { s.post(admin, "/docs/1/unshare", "user=5", 303) },
		func() {
			s.exec("UPDATE shares SET expires_at = datetime(expires_at, '-6 days', '-23 hours') WHERE doc_id = 1")
			s.get(guest, "/docs/1", 200)
			s.exec("UPDATE shares SET expires_at = datetime(expires_at, '-1 hour') WHERE doc_id = 1")
		},
		func() { s.post(admin, "/orgs/1/remove-member", "member=2", 303) },
	} {
		s.post(editor, "/docs/1/share", "email=guest@example.com", 303)
		s.shows(editor, "/docs/1", "guest@example.com, until")
		s.shows(guest, "/", `"/docs/1"`)
		end()
		s.get(guest, "/docs/1", 403)
		s.shows(guest, "/", `!"/docs/1"`)
	}

	s.post(admin, "/docs/24/delete", "", 303)
	s.exec("INSERT INTO docs (id, org_id, status, title) VALUES (24, 2, 'published', 'The same id')")
	s.get(southAdmin, "/docs/24", 200)
	s.get(guest, "/docs/24", 403)
	s.get(viewer, "/docs/24", 403)
}

func badRequestsChangeNothingAndTextStaysText(s *site) {
	s.send(admin, http.MethodPost, "/docs/24/delete", "", "cross-site", 403)
	s.post(admin, "/docs/24/edit", "title=+", 400)
	s.post(admin, "/docs/24/edit", "title=%zz", 400)
	s.post(admin, "/orgs/1/docs", "", 400)
	s.shows(admin, "/docs/24", "North handbook")

	s.post(admin, "/docs/24/edit", `title="><b>&body=</textarea><b>`, 303)
	s.shows(admin, "/docs/24", "&lt;b&gt;", "!<b>")
	s.shows(admin, "/", "&lt;b&gt;", "!<b>")
}

func TestAStartMendsWhatAMigrationUnbound(t *testing.T) {
	s := newSite(t)
	must(t, s.acl.Allow(t.Context(), "operators", "org/1", "view")) // as if policy.yaml once had it
	s.get(operator, "/docs/24", 200)
	s.exec(`CREATE TABLE new_shares AS SELECT * FROM shares WHERE user_id <> 5;
		CREATE UNIQUE INDEX shares_by_key ON new_shares (doc_id, user_id);
		DROP TABLE shares;
		ALTER TABLE new_shares RENAME TO shares`)
	s.get(guest, "/docs/24", 500)

	s = siteAt(t, s.path)
	s.get(guest, "/docs/24", 403)
	s.get(viewer, "/docs/24", 200)
	s.get(operator, "/docs/24", 403)
}
