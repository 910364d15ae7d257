package bind_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestBindWarnsOfAnEntryThatWouldDoNothing(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	acltest.Script(t, e, "role staff/1\nresource ward/1\nbundle write sign")
	acltest.Exec(t, e.DB, "CREATE TABLE notes (id INTEGER PRIMARY KEY, ward, author, signed, active NOT NULL, open); CREATE INDEX i ON notes (ward)")
	const text = `tables: [{table: notes, in_place: true, resources: [{name: "note/{id}", parent: "ward/{ward}"}],
  rules: [{effect: forbid, role: "staff/{author}", resource: "note/{id}", privilege: [amend, write, sign, "*"], where: "signed IS NOT NULL"}]}]`
	for change, want := range map[string]string{
		"":                             "",
		"amend=>amnd":                  `this forbid is for "amnd", which is not declared, is no bundle so far, and is in none: did you mean "amend"?`,
		"ward/=>wards/":                `no resources start with "wards/"`,
		"staff/=>user/":                `no roles start with "user/"`,
		"staff/{author}=>staff/*":      `"staff/*" is one name`,
		"signed IS NOT NULL=>NOT open": `where "open" is NULL`,
		"signed IS NOT NULL=>active AND open <> 'yes'":                 `where "open" is NULL`,
		"signed IS NOT NULL=>signed != NULL":                           `where "signed" is NULL`,
		"signed IS NOT NULL=>NOT active AND signed":                    "",
		"signed IS NOT NULL=>open IS NOT 1 OR NOT coalesce(signed, 0)": "",
	} {
		warnings := strings.Join(apply(t, e, edited(text, change), bind.Options{Privileges: []string{"amend"}}).Warnings, "\n")
		if want == "" {
			equal(t, warnings, "")
		} else {
			fails(t, errors.New(warnings), want)
		}
	}
}
