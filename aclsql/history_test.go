package aclsql_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func recording(t *testing.T, pragmas string) acltest.Env {
	t.Helper()
	e := acltest.NewWith(t, acltest.Lazy, acltest.Fast+pragmas)
	acltest.Script(t, e, newsroom)
	must(t, e.ACL.StartHistory(t.Context()))
	return e
}

// sentences returns a page of the history, the oldest first.
func sentences(t *testing.T, acl *aclsql.ACL, p aclsql.HistoryPage) (lines []string) {
	t.Helper()
	for _, entry := range slices.Backward(value(acl.History(t.Context(), p))(t)) {
		lines = append(lines, strings.TrimSpace(entry.Actor+" "+entry.String()))
	}
	return lines
}

func TestEachChangeIsOneEntry(t *testing.T) {
	const ends = "INSERT INTO acl_rule_expiry VALUES ('guest', '*', 'view', '2999-01-01');"
	const set = `set the rule for "guest" on "*", "view" to end at 2999-01-01T00:00:00Z`
	for name, dsn := range pragmas {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := recording(t, dsn)
			for statement, want := range map[string][]string{
				"REPLACE INTO acl_rules SELECT * FROM acl_rules; REPLACE INTO acl_roles SELECT * FROM acl_roles; REPLACE INTO acl_resources SELECT * FROM acl_resources;" +
					"REPLACE INTO acl_role_parents SELECT * FROM acl_role_parents; UPDATE acl_rules SET effect = effect; UPDATE acl_role_parents SET position = 7": nil,
				"REPLACE INTO acl_rules VALUES ('staff', 'vault', 'view', 'allow', 'yes')": {"changed the rule (deny staff vault view) to (allow staff vault view if yes)"},
				"REPLACE INTO acl_role_parents VALUES ('editor', 'guest', 0)":              {`gave "editor" the parent "guest"`, `took the parent "staff" from "editor"`},
				"INSERT INTO acl_role_parents VALUES ('editor', 'guest', 1); UPDATE acl_role_parents SET position = 2 WHERE parent = 'staff'": {
					`gave "editor" the parent "guest"`, `moved the parent "staff" of "editor" earlier in the search`},
				"UPDATE acl_resources SET parent = NULL WHERE name = 'vault'": {`moved the resource "vault" from under "news" to the top level`},
				"DELETE FROM acl_resources WHERE name = 'news'": {`removed the resource "latest"`, `removed the resource "news"`, `removed the resource "vault"`,
					"removed the rule (allow staff news edit)", "removed the rule (deny staff vault view)"},
				"UPDATE acl_resources SET name = 'safe' WHERE name = 'vault'": {`added the resource "safe" under "news" as the new name of "vault"`,
					"added the rule (deny staff safe view)", "removed the rule (deny staff vault view)", `renamed the resource "vault" to "safe"`},
				"INSERT INTO acl_bundles VALUES ('a', 'b'); DELETE FROM acl_bundles": {`added "b" to the bundle "a"`, `removed "b" from the bundle "a"`},
				ends + "UPDATE acl_rule_expiry SET until = '2999-01-01 01:00+01:00'": {set},
				ends + "DELETE FROM acl_rule_expiry":                                 {`removed the end of the rule for "guest" on "*", "view", which was 2999-01-01T00:00:00Z`, set},
			} {
				tx := value(e.DB.BeginTx(t.Context(), nil))(t)
				acltest.Exec(t, tx, statement)
				if got := slices.Sorted(slices.Values(sentences(t, e.ACL.WithTx(tx), aclsql.HistoryPage{})[1:])); !slices.Equal(got, want) {
					t.Errorf("%s\nrecords %q", statement, got)
				}
				must(t, tx.Rollback())
			}
			must(t, e.ACL.SetRoleParents(t.Context(), "editor", "guest", "staff"))
			equal(t, acltest.Strings(t, e.DB, "SELECT concat_ws(' ', seq, time GLOB '2*T*.???Z', actor, kind, role, parent, resource, bundle, privilege, old_value, new_value, renamed) FROM acl_history ORDER BY seq"),
				[]string{"1 1 history off on", "2 1 parent editor guest 0"})
		})
	}
}

func TestTheHistoryIsOffUntilStartedAndSaysWhatItCovers(t *testing.T) {
	t.Parallel()
	e, ctx := newEnv(t, newsroom), aclsql.WithActor(t.Context(), "ops")
	uncovered := func(at time.Time, words string) {
		t.Helper()
		fails(t, errOf(e.ACL.ExportAt(ctx, at)), aclsql.ErrNoHistory, words)
	}
	var times []time.Time
	for _, step := range []func(context.Context) error{e.ACL.StopHistory, e.ACL.StartHistory, e.ACL.StartHistory, e.ACL.StopHistory, e.ACL.StartHistory, e.ACL.StopHistory} {
		must(t, step(ctx))
		if times = append(times, tick()); len(times) == 1 {
			uncovered(times[0], "covers no time")
		}
	}
	uncovered(times[0], "it begins at")
	uncovered(times[3], "a gap from")
	uncovered(times[5], "off since")
	uncovered(acltest.Future, "future")
	equal(t, len(value(e.ACL.HistoryPeriods(ctx))(t)), 2)
	fails(t, aclsql.MigrateTo(ctx, e.DB, 3), nil, "no history")

	equal(t, value(e.ACL.TrimHistory(ctx, times[3].Truncate(time.Millisecond)))(t), 2)
	uncovered(times[2], "it begins at")
	equal(t, value(e.ACL.ExportAt(ctx, times[4]))(t), value(e.ACL.Export(ctx))(t))
	equal(t, sentences(t, e.ACL, aclsql.HistoryPage{}), []string{"ops started the history", "ops stopped the history",
		"ops trimmed the history before " + times[3].Truncate(time.Millisecond).UTC().Format(time.RFC3339Nano)})

	value(e.ACL.TrimHistory(ctx, tick()))(t)
	equal(t, acltest.Strings(t, e.DB, "SELECT count(*) FROM acl_internal_history_seen UNION ALL SELECT seq FROM acl_history"), []string{"0", "6"})
	must(t, aclsql.MigrateTo(ctx, e.DB, 3))
}

func TestAnActorNeverPassesToAnotherChange(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	ann, other := aclsql.WithActor(ctx, "ann"), acltest.Open(t, "sqlite", e.Path, acltest.Fast)
	add := func(q acltest.Querier, name string) error {
		return errOf(q.ExecContext(ctx, "INSERT INTO acl_roles VALUES (?)", name))
	}
	fails(t, e.ACL.AddRole(aclsql.WithActor(ctx, "a\nb"), "x"), aclsql.ErrInvalidName, "actor")
	must(t, errors.Join(e.ACL.AddRole(ann, "1"), add(e.DB, "2"), e.ACL.AddRole(ctx, "3")))

	tx := value(e.DB.BeginTx(ctx, nil))(t)
	must(t, add(tx, "4"))
	must(t, e.ACL.WithTx(tx).Update(ann, func(a *aclsql.ACL) error {
		return errors.Join(add(tx, "5"), a.AddRole(aclsql.WithActor(ctx, "bob"), "6"), a.AddRole(ctx, "7"))
	}))
	func() {
		defer func() { equal(t, recover(), "stop") }()
		_ = e.ACL.WithTx(tx).Update(ann, func(*aclsql.ACL) error { must(t, add(tx, "lost")); panic("stop") })
	}()
	must(t, errors.Join(add(tx, "8"), tx.Commit()))

	// The application commits too soon, and another writer gets in.
	conn := value(e.DB.Conn(ctx))(t)
	defer conn.Close()
	acltest.Exec(t, conn, "BEGIN")
	fails(t, e.ACL.WithConn(conn).Update(ann, func(*aclsql.ACL) error {
		acltest.Exec(t, conn, "COMMIT")
		return add(other, "9")
	}), nil)

	equal(t, acltest.Strings(t, e.DB, "SELECT group_concat(role || coalesce(actor, ''), ' ') FROM acl_history"), []string{"1ann 2 3 4 5ann 6bob 7ann 8 9"})
}

func TestNoTimeFallsInsideOneWrite(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	var inside time.Time
	must(t, e.ACL.Update(ctx, func(a *aclsql.ACL) error {
		must(t, a.RemoveDeny(ctx, "staff", "vault", "view"))
		inside = tick()
		return a.Deny(ctx, "guest", "vault", "view")
	}))
	equal(t, value(value(e.ACL.SnapshotAt(ctx, inside))(t).IsAllowed(ctx, "staff", "vault", "view"))(t), false)
}

func TestASnapshotAsOfATimeJudgesExpiryThen(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	day := func(n int) time.Time { return time.Now().AddDate(0, 0, n) }
	must(t, e.ACL.SetRulesUntil(ctx, day(-5), rule("allow guest news share"), aclsql.Rule{Effect: aclsql.EffectAllow, Role: "guest", Resource: "news", Privilege: "edit", Assertion: "yes"}))
	must(t, e.ACL.AddRoleParentUntil(ctx, day(-7), "editor", "staff"))
	acltest.Exec(t, e.DB, "UPDATE acl_internal_history SET at = at - 864000000; UPDATE acl_internal_history_periods SET begins = begins - 864000000")
	value(e.ACL.RemoveExpired(ctx))(t)
	for ago, want := range map[int]string{8: "true true true", 6: "false true true", 4: "false false false"} {
		s := value(e.ACL.SnapshotAt(ctx, day(-ago)))(t)
		equal(t, fmt.Sprint(value(s.IsAllowed(ctx, "editor", "news", "view"))(t), value(s.IsAllowed(ctx, "guest", "news", "share"))(t),
			value(s.IsAllowed(ctx, "guest", "news", "edit"))(t)), want)
	}
}

func TestAClockThatWasSetBackReordersNothing(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	before := tick()
	must(t, e.ACL.AddRole(ctx, "first"))
	acltest.Exec(t, e.DB, "UPDATE acl_internal_history SET at = at + 3600000 WHERE role = 'first'; INSERT INTO acl_roles VALUES ('second')")
	equal(t, acltest.Strings(t, e.DB, "SELECT role FROM acl_history WHERE kind = 'role' ORDER BY time, seq"), []string{"first", "second"})
	equal(t, len(value(e.ACL.ExportAt(ctx, before))(t).Roles), 3)
	fails(t, errOf(e.ACL.ExportAt(ctx, tick())), aclsql.ErrNoHistory, "set back")

	value(e.ACL.TrimHistory(ctx, acltest.Future))(t)
	equal(t, len(value(e.ACL.ExportAt(ctx, tick()))(t).Roles), 5)
}

func TestStartingTheHistoryAgainReadsThePolicyOnlyIfItCouldHaveMissedAChange(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	newest := func() string {
		must(t, e.ACL.StartHistory(ctx))
		return sentences(t, e.ACL, aclsql.HistoryPage{Limit: 1})[0]
	}
	const afresh = "started the history, which may have missed changes"
	// Only a reading would notice this.
	acltest.Exec(t, e.DB, "DELETE FROM acl_internal_history_seen")
	equal(t, newest() == afresh, false)
	acltest.Exec(t, e.DB, "CREATE TRIGGER acl_mine AFTER INSERT ON ACL_ROLES WHEN NEW.name = 'unseen' BEGIN SELECT RAISE(IGNORE); END")
	equal(t, newest(), afresh)

	acltest.Exec(t, e.DB, "DROP TRIGGER acl_mine; CREATE TRIGGER acl_mine AFTER INSERT ON ACL_ROLES WHEN NEW.name = 'unseen' BEGIN SELECT RAISE(IGNORE); END")
	must(t, e.ACL.AddRole(ctx, "seen"))
	equal(t, newest() == afresh, false)
	acltest.Exec(t, e.DB, "INSERT INTO acl_roles VALUES ('unseen')")
	equal(t, newest(), afresh)
}

func TestAHistoryThatMayHaveMissedAChangeDoesNotGuess(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	early := tick()
	must(t, e.ACL.AddRole(ctx, "seen"))
	late := tick()
	acltest.Exec(t, e.DB, "DROP TRIGGER acl_history_rules_delete; DELETE FROM acl_rules WHERE effect = 'deny'")
	fails(t, e.ACL.AddRole(ctx, "x"), aclsql.ErrSchema, "history", "repair")
	value(aclsql.Repair(ctx, e.DB))(t)
	equal(t, len(value(e.ACL.ExportAt(ctx, early))(t).Rules), 3)
	fails(t, errOf(e.ACL.ExportAt(ctx, late)), aclsql.ErrNoHistory, "gap")
	equal(t, len(value(e.ACL.ExportAt(ctx, tick()))(t).Rules), 2)

	acltest.Exec(t, e.DB, "CREATE TRIGGER skip AFTER INSERT ON acl_roles BEGIN SELECT RAISE(IGNORE); END; INSERT INTO acl_roles VALUES ('unseen'); DROP TRIGGER skip")
	missed := tick()
	fails(t, errOf(e.ACL.ExportAt(ctx, missed)), aclsql.ErrNoHistory, "missed a change")
	must(t, e.ACL.StartHistory(ctx))
	fails(t, errOf(e.ACL.ExportAt(ctx, missed)), aclsql.ErrNoHistory, "gap")
	equal(t, value(e.ACL.ExportAt(ctx, tick()))(t), value(e.ACL.Export(ctx))(t))
	equal(t, len(value(e.ACL.ExportAt(ctx, early))(t).Roles), 3)
	equal(t, sentences(t, e.ACL, aclsql.HistoryPage{Limit: 1}), []string{"started the history, which may have missed changes"})

	acltest.Exec(t, e.DB, "DROP TABLE acl_internal_history_unlisted")
	value(aclsql.Repair(ctx, e.DB))(t)
	fails(t, errOf(e.ACL.ExportAt(ctx, early)), aclsql.ErrNoHistory)

	acltest.Exec(t, e.DB, "CREATE UNIQUE INDEX one_level ON acl_rules (role, resource)")
	fails(t, e.ACL.AddRole(ctx, "x"), aclsql.ErrSchema, "one_level")
	must(t, aclsql.MigrateTo(ctx, e.DB, 0))
	equal(t, acltest.Strings(t, e.DB, "SELECT name FROM sqlite_schema WHERE name GLOB '*history*'"), nil)
}

func TestTheHistoryIsListedInPages(t *testing.T) {
	t.Parallel()
	e, ctx := recording(t, ""), t.Context()
	var times []time.Time
	for i, script := range []string{"role a", "add-parent a staff", "allow staff vault edit", "allow a vault edit", "add-parent staff guest\nallow staff news print"} {
		times = append(times, tick())
		must(t, e.ACL.Update(aclsql.WithActor(ctx, fmt.Sprint("actor", i%2)), func(a *aclsql.ACL) error {
			acltest.Script(t, acltest.Env{ACL: a}, script)
			return nil
		}))
	}
	for want, p := range map[string]aclsql.HistoryPage{
		"654321": {}, "643": {Role: "staff"}, "54": {Resource: "vault"}, "53": {Actor: "actor1"}, "4": {Role: "staff", Resource: "vault"},
		"64": {Role: "staff", Actor: "actor0"}, "43": {Since: times[1], Until: times[3]}, "": {Role: "gone"},
	} {
		got := ""
		for p.Limit = 2; ; {
			page := value(e.ACL.History(ctx, p))(t)
			for _, entry := range page {
				got, p.After = got+fmt.Sprint(entry.Seq), entry.Seq
			}
			if len(page) < p.Limit {
				break
			}
		}
		equal(t, got, want)
	}
}

func TestFreezingDoesNotHideAMistakeInTheTimes(t *testing.T) {
	for _, mistake := range []aclsql.Expiry{
		{Role: all, Resource: all, Privilege: "edit"},                      // the zero time, which is not "long ago"
		{Role: all, Resource: all, Privilege: "veiw", Until: acltest.Past}, // for no rule
	} {
		p := aclsql.Policy{Rules: rules("allow * * *", "deny * * edit"), Expiries: []aclsql.Expiry{mistake}}
		fails(t, errOf(aclsql.NewSnapshot(p)), nil)
		fails(t, errOf(aclsql.NewSnapshot(p.FrozenAt(time.Now()))), nil)
	}
}

func TestASnapshotAsOfATimeRefusesAnUndeclaredPrivilege(t *testing.T) {
	t.Parallel()
	e := newEnv(t, "allow * * *", aclsql.WithPrivileges("edit"))
	must(t, e.ACL.StartHistory(t.Context()))
	s := value(e.ACL.SnapshotAt(t.Context(), tick()))(t)
	equal(t, value(s.IsAllowed(t.Context(), all, all, "edit"))(t), true)
	fails(t, errOf(s.IsAllowed(t.Context(), all, all, "edti")), aclsql.ErrUnknownPrivilege)
}

func TestRepairRefusesAnInvalidActor(t *testing.T) {
	fails(t, errOf(aclsql.Repair(aclsql.WithActor(t.Context(), "a\nb"), recording(t, "").DB)), aclsql.ErrInvalidName, "actor")
}
