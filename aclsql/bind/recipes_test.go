package bind_test

import (
	"database/sql"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// In org 1, user 1 is an admin, 2 an editor, 3 a viewer who wrote doc 1, and 4 a member with no level. User 5 is
// an editor in org 2. Docs 1 and 2 are in projects 1 and 2 of org 1, and doc 3 is in org 2. File n is in folder n.
const recipeTables = `
CREATE TABLE users (id INTEGER PRIMARY KEY, suspended);
CREATE TABLE orgs (id INTEGER PRIMARY KEY, suspended);
CREATE TABLE org_members (org_id INTEGER, user_id INTEGER, level TEXT);
CREATE TABLE projects (id INTEGER PRIMARY KEY, org_id INTEGER, archived, public);
CREATE TABLE docs (id INTEGER PRIMARY KEY, project_id INTEGER, author_id INTEGER, deleted_at, secret);
CREATE TABLE role_permissions (role_id INTEGER, permission TEXT);
CREATE TABLE role_grants (user_id INTEGER, project_id INTEGER, role_id INTEGER);
CREATE TABLE links (id INTEGER PRIMARY KEY, project_id INTEGER);
CREATE TABLE folders (id INTEGER PRIMARY KEY, project_id INTEGER, parent_id INTEGER);
CREATE TABLE files (id INTEGER PRIMARY KEY, folder_id INTEGER);
CREATE TABLE folder_grants (user_id INTEGER, folder_id INTEGER, inherited);
CREATE TABLE project_members (user_id INTEGER, project_id INTEGER, level INTEGER);
CREATE TABLE shares (doc_id INTEGER, user_id INTEGER, expires_at, PRIMARY KEY (doc_id, user_id));
CREATE INDEX docs_project ON docs (project_id);
CREATE INDEX docs_author ON docs (author_id);
CREATE INDEX files_folder ON files (folder_id);
CREATE INDEX shares_user ON shares (user_id);
INSERT INTO users (id) VALUES (1), (2), (3), (4), (5);
INSERT INTO orgs (id) VALUES (1), (2);
INSERT INTO org_members VALUES (1, 1, 'admin'), (1, 2, 'editor'), (1, 3, 'viewer'), (1, 4, NULL), (2, 5, 'editor');
INSERT INTO projects (id, org_id) VALUES (1, 1), (2, 1), (3, 2);
INSERT INTO docs (id, project_id, author_id) VALUES (1, 1, 3), (2, 2, NULL), (3, 3, NULL);
INSERT INTO folders VALUES (1, 1, NULL), (2, 1, 1);
INSERT INTO files VALUES (1, 1), (2, 2);
`

// A step is a statement, or "ROLE PRIVILEGE +RESOURCE -RESOURCE..." for what is allowed and what is not.
// "ROLE:SCOPE" is a token. Giving only what one holds is Go, and so is an example in package aclsql.
var recipeSteps = map[string]string{
	"Suspending a user": `
		user/3 edit +doc/1
		UPDATE users SET suspended = 1 WHERE id = 3
		user/3 view -doc/1 -doc/2 -org/1
		user/2 view +doc/1
		UPDATE users SET suspended = 0
		user/3 edit +doc/1
		UPDATE orgs SET suspended = 1 WHERE id = 1
		user/1 view -doc/1 -org/1
		user/3 view -doc/1
		user/5 view +doc/3
		UPDATE orgs SET suspended = 0
		user/1 view +doc/1`,
	"An archived project": `
		user/1 share +doc/1
		UPDATE projects SET archived = 1 WHERE id = 1
		user/1 share -doc/1 +doc/2
		user/1 archive +project/1
		user/3 edit -doc/1
		user/3 view +doc/1
		UPDATE projects SET archived = 0
		user/3 edit +doc/1`,
	"Soft-deleted rows": `
		user/1 view +doc/1
		UPDATE docs SET deleted_at = '2020-01-01' WHERE id = 1
		user/1 view -doc/1 +doc/2 +project/1
		user/3 edit -doc/1
		UPDATE docs SET deleted_at = NULL
		user/3 edit +doc/1`,
	"Members only": `
		INSERT INTO shares VALUES (1, 5, NULL)
		user/3 edit +doc/1
		user/5 view -doc/1
		UPDATE org_members SET user_id = 5, level = NULL WHERE user_id = 3
		user/3 view -doc/1
		user/5 view +doc/1 -doc/2`,
	"Confidential rows": `
		user/2 edit +doc/1
		UPDATE docs SET secret = 1 WHERE id = 1
		user/2 view -doc/1 +doc/2
		user/2 edit -doc/1
		user/1 edit +doc/1
		user/3 edit +doc/1
		DELETE FROM org_members WHERE user_id = 3
		user/3 view -doc/1`,
	"A tenant's own roles": `
		INSERT INTO role_grants VALUES (4, 1, 7)
		user/4 view -doc/1
		INSERT INTO role_permissions VALUES (7, 'view'), (7, 'admin'), (8, 'edit')
		user/4 view +doc/1 -doc/2
		user/4 edit -doc/1
		UPDATE role_permissions SET permission = 'edit' WHERE permission = 'view'
		user/4 edit +doc/1
		user/4 view -doc/1`,
	"API tokens": `
		user/2:viewer view +doc/1 -doc/3
		user/2:viewer edit -doc/1
		user/3:editor edit +doc/1 -doc/2
		UPDATE users SET suspended = 1 WHERE id = 2
		user/2:viewer view -doc/1`,
	"Public links and anonymous access": `
		INSERT INTO links VALUES (1, 1)
		link/1 view +doc/1 -doc/2
		link/1 edit -doc/1
		UPDATE links SET project_id = 2
		link/1 view -doc/1 +doc/2
		DELETE FROM org_members WHERE user_id = 3
		* view -doc/1
		user/3 edit -doc/1
		UPDATE projects SET public = 1 WHERE id = 1
		* view +doc/1 -doc/2
		* edit -doc/1
		user/5 view +doc/1 -doc/2
		user/3 edit +doc/1
		UPDATE docs SET secret = 1
		* view -doc/1
		link/1 view -doc/2`,
	"A grant that is not inherited": `
		user/4 view -file/1
		INSERT INTO folder_grants VALUES (4, 1, 0)
		user/4 view +file/1 -file/2 -folder/1 -folder/2
		user/3 view +file/1 +file/2
		UPDATE folder_grants SET inherited = 1
		user/4 view +file/1 +file/2 +folder/1 +folder/2`,
	"Levels as numbers": `
		INSERT INTO project_members VALUES (4, 1, 1)
		user/4 view +doc/1 -doc/2
		user/4 edit -doc/1
		UPDATE project_members SET level = 2
		user/4 view +doc/1
		user/4 edit +doc/1
		UPDATE project_members SET level = 3
		user/4 view -doc/1`,
	`One "editor" for every tenant`: `
		user/2 edit +doc/1 +doc/2 -doc/3
		user/5 edit -doc/1 -doc/2 +doc/3`,
	"Access that ends": `
		INSERT INTO shares VALUES (1, 4, '2999-01-01')
		user/4 view +doc/1 -doc/2
		UPDATE shares SET expires_at = '2020-01-01'
		user/4 view -doc/1`,
	"Ownership": `
		user/3 edit +doc/1 -doc/2
		UPDATE docs SET author_id = 4 WHERE id = 1
		user/3 edit -doc/1
		user/4 edit +doc/1`,
}

// All the page's YAML is bound at once, so the recipes are also shown to work together.
func TestTheRecipesDoWhatThePageSays(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(acltest.Root(), "docs", "recipes.md"))
	must(t, err)
	e := acltest.NewWith(t, acltest.Lazy, acltest.Fast)
	acltest.Exec(t, e.DB, recipeTables)
	var text string
	for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		if !strings.HasPrefix(block[1], "# policy.yaml") {
			text += block[1]
			continue
		}
		f, err := policyfile.Read(t.Context(), policyfile.Source{Name: "policy.yaml", Reader: strings.NewReader(block[1])})
		must(t, err)
		must(t, errOf(f.Apply(t.Context(), e.ACL, policyfile.ApplyOptions{})))
	}
	equal(t, apply(t, e, text, bind.Options{}).Warnings, nil)
	fails(t, errOf(e.ACL.As(aclsql.RoleName("user/1")).Where(t.Context(), "view", "folders")), "folders")

	tested := 0
	for _, section := range strings.Split(string(page), "\n## ")[1:] {
		heading, body, _ := strings.Cut(section, "\n")
		steps, ok := recipeSteps[heading]
		if !ok {
			if strings.Contains(body, "```yaml") {
				t.Errorf("%q has no test", heading)
			}
			continue
		}
		tested++
		t.Run(heading, func(t *testing.T) {
			undone(t, e, func(e acltest.Env, tx *sql.Tx) {
				for step := range strings.Lines(strings.TrimSpace(steps)) {
					recipeStep(t, e.ACL, tx, strings.TrimSpace(step))
				}
			})
		})
	}
	equal(t, tested, len(recipeSteps))
}

func recipeStep(t *testing.T, acl *aclsql.ACL, tx *sql.Tx, step string) {
	t.Helper()
	words := strings.Fields(step)
	if slices.Contains([]string{"INSERT", "UPDATE", "DELETE"}, words[0]) {
		acltest.Exec(t, tx, step)
		return
	}
	name, scope, isToken := strings.Cut(words[0], ":")
	privilege := words[1]
	var asker aclsql.Role = aclsql.RoleName(name)
	if isToken {
		asker = aclsql.Only(asker, scope)
	}
	for _, word := range words[2:] {
		want, resource := word[0] == '+', word[1:]
		got, err := acl.IsAllowed(t.Context(), name, resource, privilege)
		must(t, err)
		if isToken {
			d, err := acl.Check(t.Context(), aclsql.Request{Role: asker, Resource: aclsql.ResourceName(resource), Privilege: privilege})
			must(t, err)
			got = d.Allowed
		}
		if got != want {
			t.Errorf("%s: a check of %s gives %v", step, resource, got)
		}
		if kind, id, _ := strings.Cut(resource, "/"); kind == "doc" || kind == "file" {
			ids, err := acltest.Column(t.Context(), acl.As(asker).DB(tx), "SELECT id FROM "+kind+"s WHERE acl_may('"+privilege+"', '"+kind+"s')")
			must(t, err)
			if slices.Contains(ids, id) != want {
				t.Errorf("%s: acl_may lists %v", step, ids)
			}
		}
	}
}
