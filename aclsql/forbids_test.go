package aclsql_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

const workspace = `
role members
role ann members
role bob
role root
resource ws
resource project ws
resource issue project
bundle write edit delete
bundle member enter
allow members ws member
allow members project write
allow members project view
allow bob issue view
allow root * *
forbid * * * unless enter
`

// forbid reads "ROLE RESOURCE PRIVILEGE [UNLESS]".
func forbid(text string) aclsql.Forbid {
	w := append(strings.Fields(text), "")
	return aclsql.Forbid{Role: w[0], Resource: w[1], Privilege: w[2], Unless: w[3]}
}

func TestAForbidBeatsANearerAllowAndAnAllowForAllLiftsNone(t *testing.T) {
	e := newEnv(t, workspace)
	acltest.Script(t, e, `
		expect ann issue +view +edit
		expect bob issue -view
		expect root issue -view -enter -*
		allow bob issue enter
		expect bob issue +view
		allow ann issue edit
		forbid * ws write
		expect ann issue +view -edit`, acltest.Everywhere...)
}

func TestExplainSaysWhichForbidStoppedARequestAndWhatWasMissing(t *testing.T) {
	e, ctx := newEnv(t, workspace+"forbid members ws write unless view until future\nforbid * issue view unless confidential"), t.Context()
	x := value(e.ACL.Explain(ctx, request("ann", "issue", "edit")))(t)
	first := forbid("members ws write view")
	first.Until = acltest.Future
	equal(t, x.Decision, aclsql.Decision{Rule: new(rule("forbid members ws write"))})
	equal(t, x.StoppedBy, []aclsql.Forbid{first, forbid("* issue view confidential")})
	equal(t, fmt.Sprint(x.Missing, x.RolePath, x.ResourcePath, x.PrivilegePath, x.Overridden), "confidential[ann members] [issue project ws] [edit write] [allow members project write]")
	equal(t, x.Until, acltest.Future)

	// If the search itself denies, that is the reason.
	acltest.Script(t, e, "deny ann issue edit")
	x = value(e.ACL.Explain(ctx, request("ann", "issue", "edit")))(t)
	equal(t, fmt.Sprint(x.Rule, x.StoppedBy), "deny ann issue edit []")
}

func TestASuspensionHoldsWhenTheSessionGivesTheGroups(t *testing.T) {
	e, ctx := newEnv(t, workspace+"forbid bob * *"), t.Context()
	for id, want := range map[string]string{"bob": "false [bob]", "ann": "true [members]", "not stored": "true [members]", "\x00\xff": "true [members]"} {
		x := value(e.ACL.Explain(ctx, aclsql.Request{Role: signedIn{id, []string{"members"}}, Resource: aclsql.ResourceName("issue"), Privilege: "view"}))(t)
		equal(t, fmt.Sprint(x.Allowed, x.RolePath), want)
	}

	// A forbid that has not followed a rename may be the holder's.
	acltest.Exec(t, e.DB, `CREATE TRIGGER mine AFTER UPDATE ON acl_roles BEGIN SELECT RAISE(IGNORE); END; UPDATE acl_roles SET name = 'robert' WHERE name = 'bob'`)
	for _, id := range []string{"ann", "ann", "robert"} {
		role := signedIn{id, []string{"members"}}
		d, err := e.ACL.Check(ctx, aclsql.Request{Role: role, Resource: aclsql.ResourceName("issue"), Privilege: "view"})
		equal(t, fmt.Sprint(d.Allowed, err == nil), fmt.Sprint(id == "ann", id == "ann"))
		cond, args, err := e.ACL.As(role).Filter(ctx, "view", "'issue'")
		must(t, err)
		equal(t, acltest.Strings(t, e.DB, "SELECT "+cond, args...), []string{map[bool]string{true: "1", false: "0"}[id == "ann"]})
	}
}

func TestAnAssertionIsGivenTheUnlessAndTheRoleInsideALimit(t *testing.T) {
	var asked []string
	e := newEnv(t, workspace+"allow bob ws enter if spy\nallow bob issue view if spy", aclsql.WithAssertion("spy", func(_ context.Context, req aclsql.Request) (bool, error) {
		if asked = append(asked, req.Role.RoleID()+" "+req.Privilege); len(asked) > 3 {
			return true, errors.New("boom")
		}
		return true, nil
	}))
	req := aclsql.Request{Role: aclsql.Only(aclsql.RoleName("bob"), "view"), Resource: aclsql.ResourceName("issue"), Privilege: "view"}
	equal(t, value(e.ACL.Check(t.Context(), req))(t).Allowed, true)
	equal(t, asked, []string{"bob view", "bob enter"})
	d, err := e.ACL.Check(t.Context(), req)
	fails(t, err, nil, "boom")
	equal(t, d, aclsql.Decision{})
}

func TestOnlyLimitsWhatMayBeAskedFor(t *testing.T) {
	e, ctx := newEnv(t, workspace+"remove-forbid * * * unless enter"), t.Context()
	root := aclsql.RoleName("root")
	for want, role := range map[string]aclsql.Role{
		"delete edit write": aclsql.Only(root, "write"), "edit": aclsql.Only(aclsql.Only(root, "write"), "edit", "view"),
		"": aclsql.Only(root), "other": aclsql.Only(root, all, "", "other"),
	} {
		equal(t, value(e.ACL.As(role).AllowedPrivileges(ctx, "issue"))(t), aclsql.PrivilegeSet{Names: strings.Fields(want)})
		x := value(e.ACL.Explain(ctx, aclsql.Request{Role: role, Resource: aclsql.ResourceName("issue"), Privilege: all}))(t)
		equal(t, fmt.Sprint(x.Allowed, x.OutsideLimit, x.Rule), "false true <nil>")
		refused(t, e.ACL, role.RoleID(), "issue", "edit", aclsql.ErrInvalidName)
	}
	_, err := e.ACL.Check(ctx, aclsql.Request{Role: aclsql.Only(nil, "view"), Resource: aclsql.ResourceName("issue"), Privilege: "view"})
	fails(t, err, aclsql.ErrInvalidName, "nil")
}

func TestAFilterHonoursAForbidThatIsSetAfterItWasMade(t *testing.T) {
	e, ctx := newEnv(t, workspace+"remove-forbid * * * unless enter"), t.Context()
	cond, args, err := e.ACL.FilterKey(ctx, "ann", "view", "", "name")
	must(t, err)
	for _, c := range [][2]string{{"", "issue project"}, {"forbid * ws view unless badge", ""}, {"allow ann issue badge", "issue"}, {"forbid ann * badge", ""}} {
		acltest.Script(t, e, c[0])
		equal(t, strings.Join(acltest.Strings(t, e.DB, "SELECT name FROM acl_resources WHERE "+cond+" ORDER BY 1", args...), " "), c[1])
	}
}

func TestABadForbidIsRefusedAndNothingIsWritten(t *testing.T) {
	e, ctx := newEnv(t, workspace, aclsql.WithPrivileges("view", "edit", "delete", "enter")), t.Context()
	before, good, timed := exported(t, e), forbid("ann ws view"), forbid("ann ws view")
	for text, want := range map[string]error{
		"ann ws view *": aclsql.ErrInvalidName, "eve ws view": aclsql.ErrUnknownRole, "ann nowhere view": aclsql.ErrUnknownResource,
		"ann ws veiw": aclsql.ErrUnknownPrivilege, "ann ws view entr": aclsql.ErrUnknownPrivilege,
	} {
		fails(t, e.ACL.SetForbids(ctx, good, forbid(text)), want)
	}
	timed.Until = acltest.Future
	fails(t, e.ACL.SetForbids(ctx, good, timed), nil, "two times")
	timed.Until = time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)
	fails(t, e.ACL.SetForbids(ctx, timed), nil, "year 10000")
	fails(t, e.ACL.SetRules(ctx, rule("forbid ann ws view")), aclsql.ErrInvalidEffect, "SetForbids")
	fails(t, e.ACL.RemoveForbids(ctx, forbid("* * * enter"), forbid("eve ws view")), aclsql.ErrUnknownRole)
	equal(t, exported(t, e), before)
	eachClient(t, func(t *testing.T, run client) {
		e := newEnv(t, workspace) // the clients run at once, and the shell does not wait for a lock
		for values, words := range map[string]string{
			"'ann', 'ws', 'view', '*', NULL": "cannot be *", "'ann', 'ws', 'view', '', NULL": "use NULL", "'eve', 'ws', 'view', NULL, NULL": "unknown role",
			"'ann', NULL, 'view', NULL, NULL": "unknown resource", "'ann', 'ws', NULL, NULL, NULL": "cannot be empty", "'ann', 'ws', 'view', NULL, 0": "ISO 8601",
		} {
			_, err := run(t, e, "INSERT OR IGNORE INTO acl_forbids VALUES ("+values+")")
			fails(t, err, nil, words)
		}
		equal(t, exported(t, e), before)
	})
}

func TestAForbidThatHasEndedMakesWayAndIsRemovedWithTheRest(t *testing.T) {
	e, ctx := newEnv(t, workspace+`forbid ann * view until past
		forbid ann * edit until past
		forbid ann * edit unless audit until past
		allow ann * edit until past`), t.Context()
	var listed []string
	for p := (aclsql.ExpiryPage{Limit: 1}); ; {
		page := value(e.ACL.Expiries(ctx, p))(t)
		if len(page) == 0 {
			break
		}
		p.After, listed = page[0], append(listed, fmt.Sprint(page[0].Privilege, " ", page[0].Forbid, page[0].Unless))
	}
	equal(t, listed, []string{"edit false", "edit true", "edit trueaudit", "view true"})
	equal(t, len(value(e.ACL.Expiries(ctx, aclsql.ExpiryPage{Role: "ann", Resource: all}))(t)), 4)
	equal(t, value(e.ACL.Privileges(ctx, aclsql.Page{Limit: 1}))(t), []string{"delete"})

	acltest.Exec(t, e.DB, "INSERT OR IGNORE INTO acl_forbids VALUES ('ann', '*', 'view', NULL, NULL)")
	expect(t, e, "ann issue -view +edit")
	equal(t, value(e.ACL.RemoveExpired(ctx))(t), 3)
	equal(t, exported(t, e).Forbids, []aclsql.Forbid{forbid("* * * enter"), forbid("ann * view")})
	equal(t, acltest.Strings(t, e.DB, "SELECT name FROM acl_internal_privileges WHERE name = 'audit'"), nil)
}

func TestForbidsAreListedByThePage(t *testing.T) {
	e := newEnv(t, workspace+"forbid ann ws a\nforbid ann ws a unless b\nforbid ann issue a\nforbid bob ws a\nforbid bob ws b until past")
	for p, want := range map[aclsql.ForbidPage]string{
		{}: "* * * enter, ann issue a , ann ws a , ann ws a b, bob ws a ", {Role: "ann"}: "ann issue a , ann ws a , ann ws a b",
		{Resource: "ws"}: "ann ws a , ann ws a b, bob ws a ", {Role: "bob", Resource: "ws"}: "bob ws a ", {Role: all}: "* * * enter", {Role: "root"}: "",
	} {
		var got []string
		for p.Limit = 1; ; {
			page := value(e.ACL.Forbids(t.Context(), p))(t)
			if len(page) == 0 {
				break
			}
			p.After = page[0]
			got = append(got, strings.Join([]string{p.After.Role, p.After.Resource, p.After.Privilege, p.After.Unless}, " "))
		}
		equal(t, strings.Join(got, ", "), want)
	}
	_, err := e.ACL.Forbids(t.Context(), aclsql.ForbidPage{Role: "eve"})
	fails(t, err, aclsql.ErrUnknownRole)
	equal(t, value(e.ACL.ExportPart(t.Context(), aclsql.Part{WholeResources: []string{"project"}, Forbids: []aclsql.Forbid{forbid("bob ws a")}}))(t).Forbids,
		[]aclsql.Forbid{forbid("ann issue a"), forbid("bob ws a")})
}

func TestPruningKeepsForbidsAndTheirBundlesUnlessAsked(t *testing.T) {
	e, ctx := newEnv(t, workspace+"bundle change write\nforbid * project change\nforbid bob * *\nforbid * issue view"), t.Context()
	older := aclsql.Policy{
		Roles: []aclsql.RoleEntry{{Name: "ann"}}, Resources: []aclsql.ResourceEntry{{Name: "project", Parent: all}},
		Rules: rules("allow ann * edit", "allow ann * enter"),
	}
	changes := value(e.ACL.Apply(ctx, older, aclsql.ApplyOptions{Prune: true}))(t)
	equal(t, changes.Old.Forbids, []aclsql.Forbid{forbid("* issue view"), forbid("bob * *")})
	equal(t, changes.Old.Bundles, []aclsql.BundleEntry{{Name: "member", Privileges: []string{"enter"}}})
	expect(t, e, "ann project -edit", "ann * +edit")
	equal(t, value(e.ACL.Apply(ctx, older, aclsql.ApplyOptions{Prune: true, PruneRules: true}))(t).Empty(), true)

	_, err := e.ACL.Apply(ctx, aclsql.Policy{}, aclsql.ApplyOptions{PruneForbids: true})
	fails(t, err, nil, "empty policy")
	older.Forbids = []aclsql.Forbid{forbid("* * * enter")}
	equal(t, value(e.ACL.Apply(ctx, older, aclsql.ApplyOptions{PruneForbids: true}))(t).Old.Forbids, []aclsql.Forbid{forbid("* project change")})
	expect(t, e, "ann project +edit")
}

func TestTheHistoryHasForbidsAndThePastObeysThem(t *testing.T) {
	e, ctx := newEnv(t, workspace), aclsql.WithActor(t.Context(), "admin")
	must(t, e.ACL.StartHistory(ctx))
	f := forbid("ann * view")
	f.Unless = "a until b unless c"
	must(t, e.ACL.SetForbids(ctx, f))
	during := tick()
	f.Until = acltest.Future
	must(t, e.ACL.SetForbids(ctx, f))
	must(t, e.ACL.RemoveForbids(ctx, f))
	const what = `(forbid ann * view unless "a until b unless c")`
	equal(t, fmt.Sprint(value(e.ACL.History(ctx, aclsql.HistoryPage{Role: "ann", Actor: "admin"}))(t)),
		"[removed "+what+" moved the end of "+what+" from never to 2999-01-04T09:00:00Z added "+what+"]")
	equal(t, value(value(e.ACL.SnapshotAt(ctx, during))(t).IsAllowed(ctx, "ann", "issue", "view"))(t), false)

	// What happened without a trigger is unknown.
	acltest.Exec(t, e.DB, "DROP TRIGGER acl_record_forbid; CREATE TRIGGER acl_record_forbid INSTEAD OF INSERT ON acl_internal_do_record_forbid BEGIN SELECT 1; END")
	unseen := tick()
	equal(t, value(aclsql.Repair(ctx, e.DB))(t).Rebuilt, []string{"acl_record_forbid", "acl_history_record"})
	_, err := e.ACL.ExportAt(ctx, unseen)
	fails(t, err, aclsql.ErrNoHistory)
}

func TestRepairListsAForbidThatNamesNothingAndWillNotReplaceTheTable(t *testing.T) {
	e := newEnv(t, workspace+"forbid bob ws audit")
	acltest.Exec(t, e.DB, `CREATE TRIGGER mine AFTER UPDATE ON acl_roles BEGIN SELECT RAISE(IGNORE); END;
		DELETE FROM acl_rules WHERE role = 'bob'; UPDATE acl_roles SET name = 'robert' WHERE name = 'bob'; DROP TABLE acl_internal_privileges`)
	equal(t, dangling(t, e), []string{`acl_forbids[bob ws audit] the role "bob" was renamed to "robert", and this row did not follow`})
	equal(t, acltest.Strings(t, e.DB, "SELECT decision FROM acl_access WHERE role = 'ann' AND resource = 'ws' AND privilege = 'audit'"), []string{"deny"})
	acltest.Exec(t, e.DB, "DROP TABLE acl_forbids")
	refused(t, e.ACL, "ann", "issue", "view", aclsql.ErrSchema)
	_, err := aclsql.Repair(t.Context(), e.DB)
	fails(t, err, aclsql.ErrSchema, "acl_forbids is missing")
}

func TestTheDowngradeRefusesToDropAForbid(t *testing.T) {
	e, ctx := newEnv(t, workspace), t.Context()
	must(t, e.ACL.StartHistory(ctx))
	fails(t, aclsql.MigrateTo(ctx, e.DB, 4), nil, "no forbids")
	expect(t, e, "bob issue -view")
	must(t, e.ACL.RemoveForbids(ctx, forbid("* * * enter")))
	fails(t, aclsql.MigrateTo(ctx, e.DB, 4), nil, "the history has forbids")
	must(t, e.ACL.StopHistory(ctx))
	value(e.ACL.TrimHistory(ctx, acltest.Future))(t)
	must(t, aclsql.MigrateTo(ctx, e.DB, 4))
}
