package inspector_test

import (
	"regexp"
	"strings"
	"testing"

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
