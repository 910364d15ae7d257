package aclsql_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestALargeApplyKeepsNothingForTheRowsThatItHasWritten(t *testing.T) {
	const roles = 8192
	var p aclsql.Policy
	for i := range roles {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: fmt.Sprint("user/", i)})
	}
	var objects []int
	e := acltest.New(t)
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{Progress: func(int, int) {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		objects = append(objects, int(m.HeapObjects))
	}})
	acltest.Must(t, err)
	if kept := objects[1] - objects[0]; kept > 2000 {
		t.Errorf("writing some 4,000 rows kept %d objects", kept)
	}
	if got := acltest.Strings(t, e.DB, "SELECT count(*) FROM acl_roles"); got[0] != fmt.Sprint(roles) {
		t.Errorf("got %s roles, want %d", got[0], roles)
	}
}
