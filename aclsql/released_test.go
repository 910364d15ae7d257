package aclsql_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

// These tests hold the promises of docs/limits.md that apidiff cannot see.
// Add to them at a release, and never change what is there.

func TestStructsThatAreWrittenWithoutKeysKeepTheirFields(t *testing.T) {
	for typ, want := range map[reflect.Type]string{
		reflect.TypeFor[aclsql.Rule]():          "Effect aclsql.Effect, Role string, Resource string, Privilege string, Assertion string",
		reflect.TypeFor[aclsql.Request]():       "Role aclsql.Role, Resource aclsql.Resource, Privilege string",
		reflect.TypeFor[aclsql.Decision]():      "Allowed bool, Rule *aclsql.Rule",
		reflect.TypeFor[aclsql.Page]():          "After string, Limit int",
		reflect.TypeFor[aclsql.RulePage]():      "After aclsql.Rule, Limit int",
		reflect.TypeFor[aclsql.RoleEntry]():     "Name string, Parents []string",
		reflect.TypeFor[aclsql.ResourceEntry](): "Name string, Parent string",
	} {
		var fields []string
		for f := range typ.Fields() {
			fields = append(fields, fmt.Sprint(f.Name, " ", f.Type))
		}
		equal(t, strings.Join(fields, ", "), want)
	}
}

func TestReleasedTablesAndViewsKeepTheirColumns(t *testing.T) {
	const rule = "rule_effect, rule_role, rule_resource, rule_privilege, rule_assertion"
	e := acltest.New(t)
	for name, want := range map[string]string{
		"acl_roles":              "name",
		"acl_role_parents":       "role, parent, position",
		"acl_resources":          "name, parent",
		"acl_rules":              "role, resource, privilege, effect, assertion",
		"acl_state":              "id, schema_version, revision, replacing",
		"acl_access":             "role, resource, privilege, decision",
		"acl_explain":            "role, resource, privilege, decision, " + rule,
		"acl_access_unnamed":     "role, resource, decision, " + rule,
		"acl_role_ancestors":     "role, ancestor, step",
		"acl_resource_ancestors": "resource, ancestor, step",
	} {
		columns := acltest.Strings(t, e.DB, "SELECT name FROM pragma_table_xinfo(?) ORDER BY cid", name)
		equal(t, name+": "+strings.Join(columns, ", "), name+": "+want)
	}
}

func TestTheJSONOfAPolicyWithNoNewerFeatureStaysTheSame(t *testing.T) {
	e, ctx := newEnv(t, "role a\nrole b a\nresource r\nallow a r view if yes"), t.Context()
	const (
		allow = `{"effect":"allow","role":"a","resource":"r","privilege":"view","assertion":"yes"}`
		none  = `{"roles":[],"resources":[],"rules":[]}`
	)
	for want, v := range map[string]any{
		`{"roles":[{"name":"a"},{"name":"b","parents":["a"]}],"resources":[{"name":"r","parent":"*"}],"rules":[` + allow + `]}`: exported(t, e),
		`{"old":` + none + `,"new":` + none + `}`: value(e.ACL.Apply(ctx, exported(t, e), aclsql.ApplyOptions{}))(t),
		`{"allowed":true,"rule":` + allow + `,"roles":["b","a","*"],"resources":["r","*"],` +
			`"role_path":["b","a"],"resource_path":["r"],"passed_over":[],"overridden":[]}`: value(e.ACL.Explain(ctx, request("b", "r", "view")))(t),
		`{"all_but":false,"names":["view"]}`: value(e.ACL.AllowedPrivileges(ctx, "b", "r"))(t),
	} {
		equal(t, string(value(json.Marshal(v))(t)), want)
	}
}
