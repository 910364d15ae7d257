package inspector_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestWhyNamesTheTableOfABoundRule(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role ann\nresource doc\nallow ann doc edit")
	acltest.Exec(t, e.DB, `CREATE TABLE "<shares>" (who); INSERT INTO "<shares>" VALUES ('ann')`)
	const text = `tables: [{table: <shares>, rules: [{effect: allow, role: "{who}", resource: doc, privilege: view}]}]`
	_, err := bind.Apply(t.Context(), e.DB, bind.File{Text: []byte(text)}, bind.Options{})
	acltest.Must(t, err)

	h, why := inspector.New(e.ACL), "?view=why&role=ann&resource=doc&privilege="
	if page := get(t, h, why+"view"); !regexp.MustCompile(`From table</dt>.*&lt;shares&gt;`).MatchString(page) {
		t.Errorf("the page does not name the table:\n%s", page)
	}
	if strings.Contains(get(t, h, why+"edit"), "From table") {
		t.Error("a rule that was set by hand has a table")
	}
}
