package inspector_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestPagesNameTheTableOfABoundRow(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role staff\nrole bob\nrole ann\nresource doc\nallow ann doc edit")
	acltest.Exec(t, e.DB, `CREATE TABLE "<shares>" (who); INSERT INTO "<shares>" VALUES ('ann')`)
	const text = `tables: [{table: <shares>, rules: [{effect: allow, role: "{who}", resource: doc, privilege: view}],
  roles: [{name: "{who}"}], parents: [{role: "{who}", parent: staff}], resources: [{name: "of/{who}"}]}]`
	_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(text)}, bind.Options{})
	acltest.Must(t, err)

	h, why := inspector.New(e.ACL), "?view=why&role=ann&resource=doc&privilege="
	if page := get(t, h, why+"view"); !regexp.MustCompile(`From table</dt>.*&lt;shares&gt;`).MatchString(page) {
		t.Errorf("the page does not name the table:\n%s", page)
	}
	if strings.Contains(get(t, h, why+"edit"), "From table") {
		t.Error("a rule that was set by hand has a table")
	}
	const from = `<p class="kind">.*?</p>|<ol class="parents">.*?</ol>|<td>always.*?</td>`
	wantParts(t, h, "?view=role&name=ann", from, "Role from the table <shares>", "staff from the table <shares>", "always", "always from the table <shares>")
	wantParts(t, h, "?view=resource&name=of/ann", from, "Resource from the table <shares>")
	wantText(t, h, "?view=resource&name=doc", "From the table")

	// A group whose members come from a table is joined there.
	acltest.Script(t, e, "allow staff doc view")
	wantParts(t, h, "?view=why&role=bob&resource=doc&privilege=view", `<p class="about">.*?</p>|<pre.*?</pre>`,
		"Do that in your table <shares>, since the group's members come from there.", "aclsql allow bob doc view")
}

func TestPagesShowLabelsAndOneKindOfName(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Exec(t, e.DB, `CREATE TABLE users (id INTEGER PRIMARY KEY, mail, gone); CREATE TABLE rights (role, name);
		INSERT INTO users VALUES (1, '<b>ann</b><!--role 757365722f32-->', 0), (2, '=cmd()' || char(8238), 0), (3, 'cat', 1); INSERT INTO rights VALUES (1, 'view')`)
	_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(`tables:
  - table: users
    roles: [{name: "user/{id}", label: "{mail}"}, {name: team/1}]
    parents: [{role: "user/{id}", parent: team/1}]
    resources: [{name: "home/{id}", label: "Home of {mail}"}]
    rules: [{effect: forbid, role: "user/{id}", resource: "*", privilege: "*", where: gone}]
  - {table: rights, bundles: [{name: "role/{role}", privilege: "{name}", where: "1"}]}`)}, bind.Options{})
	acltest.Must(t, err)
	acltest.Script(t, e, "allow team/1 * role/1")

	h, home := inspector.New(e.ACL), "?view=resource&name=home/3&privilege=view"
	crawl(t, h, home, func(link string) bool { return !strings.Contains(link, "why") && !strings.Contains(link, "style") }, func(page string) {
		if strings.HasPrefix(page, "<!doctype") && strings.ContainsAny(page, "\u202e") || strings.Contains(page, "<b>ann") && !strings.HasPrefix(page, "role,") {
			t.Errorf("a label is not text:\n%s", page)
		}
	})
	wantParts(t, h, home, `<h1>.*?</h1>|<p class="total".*?</p>|<nav class="tabs" aria-label="Kinds.*?</nav>`, "home/3 Home of cat", "3 roles are allowed.", "1 team/ 2 user/")
	wantParts(t, h, home+"&prefix=user/", `<p class="total".*?</p>`, "2 roles with that in the name are allowed.")
	wantParts(t, h, "?view=roles&q=ANN", `<li>.*?</li>`, "user/1 <b>ann</b><!--role 757365722f32-->")
	wantParts(t, h, "?view=role&name=user/1&prefix=home/3", `<th scope="row">.*?</th>`, "home/3 Home of cat")
	wantParts(t, h, "?view=why&role=user/3&resource=home/1&privilege=view", `<p class="about">.*?</p>`, "Do that in your table users, since the forbid comes from there.")
	if file := get(t, h, home+"&prefix=user/&who=cmd&format=csv"); !strings.HasSuffix(file, "role_label\nuser/2,home/3,view,allowed,allow,team/1,*,role/1,,,,'=cmd()\\u202e\n") {
		t.Errorf("got %q", file)
	}
	if page := get(t, h, "?view=why") + get(t, h, "?"); strings.Contains(page, `<option value="role/1">`) || strings.Contains(page, "privilege=role") {
		t.Errorf("a tenant's bundle is among the privileges:\n%s", page)
	}
}

func TestPagesOpenRowsInPlace(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Must(t, e.ACL.StartHistory(t.Context()))
	acltest.Script(t, e, "role user/1\nrole user/2\nresource project\nallow user/2 project view")
	acltest.Exec(t, e.DB, `CREATE TABLE issues (id INTEGER PRIMARY KEY, author, title);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 130) INSERT INTO issues SELECT i, 1, '<Bug ' || i || '>' FROM n`)
	_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(`tables: [{table: issues, in_place: true,
  resources: [{name: "issue/{id}", parent: project, label: "{title}"}], rules: [{effect: allow, role: "user/{author}", resource: "issue/{id}", privilege: edit}]}]`)}, bind.Options{})
	acltest.Must(t, err)

	h := inspector.New(e.ACL)
	wantText(t, h, "?view=resource&name=issue/7", "&lt;Bug 7&gt;", "role=user%2F1", "role=user%2F2", "Its past is not recorded")
	wantText(t, h, "?view=why&role=user/1&resource=issue/7&privilege=edit", "issues")
	if page := fetch(t.Context(), h, "GET", "?view=resource&name=issue/7&at="+time.Now().UTC().Format(time.RFC3339Nano)).Body.String(); !strings.Contains(page, "read in place") {
		t.Errorf("the past does not say why it lacks the row:\n%s", page)
	}
	seen := map[string]bool{}
	crawl(t, h, "?view=resource&name=project", func(link string) bool {
		return strings.Contains(link, "view=resource") && strings.Contains(link, "name=project") && !strings.Contains(link, "at=")
	}, func(page string) {
		for _, label := range regexp.MustCompile(`&lt;Bug \d+&gt;`).FindAllString(page, -1) {
			seen[label] = true
		}
	})
	if len(seen) != 130 {
		t.Errorf("the pages have %d of the project's rows", len(seen))
	}
}
