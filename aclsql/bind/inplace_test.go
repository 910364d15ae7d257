package bind_test

import (
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/policyfile"
)

var inPlace = edited(bindings, "table: docs\n=>table: docs\n    in_place: true\n", "table: shares\n=>table: shares\n    in_place: true\n")

var appInPlace = shared(tables+rows, inPlace)

const docAnswers = "expect user/1 doc/1 +viewer +editor\nexpect user/2 doc/1 +editor -viewer\nexpect team/1 doc/1 -editor"

func isAllowed(t *testing.T, acl *aclsql.ACL, role, resource, privilege string) error {
	ok, err := acl.IsAllowed(t.Context(), role, resource, privilege)
	if err == nil && !ok {
		return errors.New("denied")
	} else if err != nil && ok {
		t.Errorf("allowed with the error %v", err)
	}
	return err
}

func TestATableInPlaceIsLeftAlone(t *testing.T) {
	t.Parallel()
	e := appInPlace(t, "")
	equal(t, acltest.Strings(t, e.DB, `SELECT name FROM sqlite_schema WHERE name GLOB 'acl_*' AND (tbl_name IN ('docs', 'shares') OR sql GLOB '* "docs"[ .]*' AND sql NOT GLOB '*is reserved*')`), nil)
	const state = "SELECT revision || ' ' || (SELECT count(*) FROM acl_resources WHERE name GLOB 'doc*') FROM acl_state"
	before := acltest.Strings(t, e.DB, state)
	acltest.Script(t, e, docAnswers)
	acltest.Exec(t, e.DB, "UPDATE docs SET status = 'final'; DELETE FROM shares; INSERT INTO docs VALUES (2, 1, 2, 'draft', 'New')")
	acltest.Script(t, e, "expect user/1 doc/1 -viewer +editor\nexpect user/2 doc/1 -editor\nexpect user/2 doc/2 +editor")
	equal(t, acltest.Strings(t, e.DB, state), before)
	for _, name := range []string{"doc/01", "doc/1.0", "doc/ 1", "doc/", "doc/3"} {
		if err := isAllowed(t, e.ACL, "user/1", name, "editor"); !errors.Is(err, aclsql.ErrUnknownResource) {
			t.Errorf("%q: %v", name, err)
		}
	}
}

func TestARunningProgramFollowsATableInPlaceAndBack(t *testing.T) {
	t.Parallel()
	e := app(t, "")
	other := acltest.Env{DB: acltest.Open(t, acltest.Lazy, e.Path, acltest.Fast)}
	for _, text := range []string{inPlace, bindings, inPlace} {
		apply(t, other, text, bind.Options{})
		acltest.Script(t, e, docAnswers)
		all, err := e.ACL.ExportWithInPlace(t.Context())
		must(t, err)
		equal(t, strings.ReplaceAll(line(all), "@2999", ""), strings.ReplaceAll(bound, "@2999", ""))
		equal(t, strings.Contains(policy(t, e), "doc/1"), text == bindings)
		equal(t, apply(t, other, text, bind.Options{}).Changed, false)
	}
	// Nothing stored changes here.
	apply(t, other, edited(inPlace, "'draft'=>'review'"), bind.Options{})
	acltest.Script(t, e, "expect user/2 doc/1 -editor")
	equal(t, may(t, e.ACL, e.DB, "user/2", "SELECT id FROM docs WHERE acl_may('editor', 'docs')"), "")
}

func TestWhatIsSetByHandKeepsATableFromMovingInPlace(t *testing.T) {
	t.Parallel()
	for script, what := range map[string]string{
		"deny team/1 doc/1 view": "deny team/1 doc/1 view", "forbid * doc/1 view": "forbid * doc/1 view",
		"resource note doc/1": "the resource note", "resource doc/9": "the resource doc/9", "resource doc": "the resource doc",
	} {
		e := app(t, "")
		acltest.Script(t, e, script)
		before := policy(t, e)
		fails(t, errOf(bind.Apply(t.Context(), e.DB, file(inPlace), bind.Options{})), `"docs" cannot be read in place`, what)
		equal(t, policy(t, e), before)
	}
}

func TestAFileThatCannotBeReadInPlaceIsRefused(t *testing.T) {
	t.Parallel()
	e := appInPlace(t, "")
	const folders = "table: folders\n=>table: folders\n    in_place: true\n"
	for change, want := range map[string]string{
		`name: "doc/{id}"=>name: "doc/{title}"`:                 `CREATE UNIQUE INDEX "docs_by_title" ON "docs" ("title")`,
		`name: "doc/{id}"=>name: "doc/{id % 2}"`:                "not known to be unique",
		`name: "doc/{id}"=>name: "doc/{folder_id}/{id}"`:        "fixed text and then one key",
		`name: "doc/{id}"=>name: "{id}"`:                        "fixed text and then one key",
		`[{name: "doc/{id}"=>[{name: "d/{id}"}, {name: "e{id}"`: "at most one resource",
		`name: "org/{id}"=>name: "doc/org/{id}"`:                "reserved",
		`name: "org/{id}"=>name: "{id}"`:                        "reserved",
		`resource: "org/{org_id}"=>resource: "doc/{org_id}"`:    "reserved",
		`resource: "org/{org_id}"=>resource: doc`:               "reserved",
		`resource: "doc/{doc_id}"=>resource: "org/{doc_id}"`:    "is no row in place",
		"table: users\n=>table: users\n    in_place: true\n":    "gives no role",
		folders: "circle",
		"table: orgs\n    resources: [{name: \"org/=>table: orgs\n    in_place: true\n    resources: [{name: \"doc/o": "is not apart",
	} {
		fails(t, errOf(bind.Apply(t.Context(), e.DB, file(edited(inPlace, change)), bind.Options{})), "bindings.yaml:", want)
	}
	acltest.Script(t, e, docAnswers)
}

func TestNamesInPlaceAreReserved(t *testing.T) {
	t.Parallel()
	e, ctx := appInPlace(t, ""), t.Context()
	snapshot, err := e.ACL.Snapshot(ctx)
	must(t, err)
	before := policy(t, e)
	_, _, filterKey := e.ACL.As(aclsql.RoleName("user/1")).FilterKey(ctx, "editor", "doc/", "id")
	for _, err := range []error{
		e.ACL.AddResource(ctx, "doc/7", "*"), e.ACL.AddResource(ctx, "doc", "*"), e.ACL.AddResource(ctx, "note", "doc/1"),
		e.ACL.Allow(ctx, "user/1", "doc/1", "view"), e.ACL.Deny(ctx, "user/1", "doc/1", "view"), e.ACL.RemoveResource(ctx, "doc/1"),
		e.ACL.SetForbids(ctx, aclsql.Forbid{Role: "*", Resource: "doc/1", Privilege: "view"}),
		errOf(e.DB.ExecContext(ctx, "INSERT INTO acl_resources (name) VALUES ('doc/7')")),
		errOf(e.DB.ExecContext(ctx, "BEGIN; INSERT INTO acl_resources (name) VALUES ('x'); UPDATE OR ROLLBACK acl_resources SET name = 'doc' WHERE name = 'x'")),
		errOf(snapshot.IsAllowed(ctx, "user/1", "doc/1", "editor")), filterKey,
		errOf(snapshot.Check(ctx, aclsql.Request{Role: aclsql.RoleName("user/1"), Resource: aclsql.ResourcePath("doc/1/page"), Privilege: "editor"})),
	} {
		fails(t, err, `"docs"`, "in place")
	}
	_, _ = e.DB.ExecContext(ctx, "ROLLBACK")
	equal(t, policy(t, e), before)
	equal(t, acltest.Strings(t, e.DB, "SELECT resource FROM acl_allowed WHERE resource GLOB 'doc*'"), nil)
}

func TestAValueThatACopyWouldRefuseFailsClosed(t *testing.T) {
	t.Parallel()
	for effect, want := range map[string]string{"allow": "+editor -viewer", "deny": "-editor -viewer", "forbid": "-editor -viewer"} {
		e := acltest.New(t)
		acltest.Exec(t, e.DB, tables+rows)
		apply(t, e, edited(inPlace, `allow, role: "user/{user_id}", resource: "doc=>`+effect+`, role: "user/{user_id}", resource: "doc`), bind.Options{})
		for _, bad := range []string{"expires_at = 'soon'", "expires_at = 1893456000000", "expires_at = NULL, user_id = 'x' || char(10)"} {
			acltest.Exec(t, e.DB, "UPDATE shares SET "+bad)
			acltest.Script(t, e, "expect user/1 doc/1 "+want+"\nexpect user/2 doc/1 "+want)
			equal(t, may(t, e.ACL, e.DB, "user/2", "SELECT acl_may('editor', 'docs') FROM docs") == "1", effect == "allow")
		}
	}
}

func TestOnlyQuestionsAboutItsRowsFailWhenATableNoLongerFits(t *testing.T) {
	t.Parallel()
	for _, change := range []string{"DROP TABLE docs", "DROP TABLE shares", "ALTER TABLE docs DROP COLUMN status", "ALTER TABLE shares RENAME expires_at TO ends"} {
		e := appInPlace(t, "")
		acltest.Script(t, e, docAnswers)
		acltest.Exec(t, e.DB, change)
		for _, acl := range []*aclsql.ACL{e.ACL, acltest.NewACL(t, e.DB)} {
			err := isAllowed(t, acl, "user/1", "doc/1", "editor")
			fails(t, err, "no such", "bind again")
			equal(t, errors.Is(err, aclsql.ErrSchema), true)
			must(t, isAllowed(t, acl, "user/1", "folder/2", "editor"))
			fails(t, errOf(acltest.Column(t.Context(), acl.As(aclsql.RoleName("user/2")).DB(e.DB), "SELECT id FROM docs WHERE acl_may('viewer', 'docs') OR acl_may('editor', 'docs')")), "no such")
		}
	}
}

func TestNoCheckFailsWhileATableInPlaceIsRebuilt(t *testing.T) {
	t.Parallel()
	e := appInPlace(t, "")
	migrating, done := acltest.Open(t, acltest.Lazy, e.Path, acltest.Fast), make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		defer close(done)
		for range 5 {
			if _, err := migrating.ExecContext(t.Context(), `BEGIN IMMEDIATE; CREATE TABLE new (id INTEGER PRIMARY KEY, folder_id, author_id, status, title UNIQUE);
				INSERT INTO new SELECT * FROM docs; DROP TABLE docs; ALTER TABLE new RENAME TO docs; COMMIT`); err != nil {
				t.Error(err)
			}
		}
	})
	defer wg.Wait()
	for ended := false; !ended; acltest.Script(t, e, docAnswers) {
		select {
		case <-done:
			ended = true
		default:
		}
	}
}

// The two states that the writer alternates both deny. The row of one with the policy of the other would allow.
func TestARowAndThePolicyAreReadFromOneState(t *testing.T) {
	t.Parallel()
	e := appInPlace(t, "")
	acltest.Exec(t, e.DB, "INSERT INTO orgs VALUES ('b'); INSERT INTO folders VALUES (3, 'b', NULL); UPDATE docs SET folder_id = 3")
	readers := acltest.Open(t, acltest.Lazy, e.Path, "mode=ro&_pragma=busy_timeout(20000)")
	acls := []*aclsql.ACL{e.ACL, acltest.NewACL(t, e.DB, aclsql.WithReaders(readers)), acltest.NewACL(t, readers)}
	done := make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		defer close(done)
		for range acltest.Size(20, 100) {
			if _, err := e.DB.ExecContext(t.Context(), "BEGIN IMMEDIATE; UPDATE docs SET folder_id = 5 - folder_id; UPDATE org_members SET org_id = iif(org_id = 'a', 'b', 'a'); COMMIT"); err != nil {
				t.Error(err)
			}
		}
	})
	defer wg.Wait()
	for i, ended := 0, false; !ended; i++ {
		select {
		case <-done:
			ended = true
		default:
			acltest.Script(t, acltest.Env{ACL: acls[i%3]}, "expect user/1 doc/1 -editor +viewer")
		}
	}
	undone(t, e, func(in acltest.Env, tx *sql.Tx) {
		acltest.Exec(t, tx, "UPDATE docs SET folder_id = 2")
		acltest.Script(t, in, "expect user/1 doc/1 +editor")
		acltest.Script(t, acltest.Env{ACL: acls[2]}, "expect user/1 doc/1 -editor")
	})
}

func TestBindPrintsTheIndexThatALookupLacks(t *testing.T) {
	t.Parallel()
	e := appInPlace(t, "")
	acltest.Exec(t, e.DB, "CREATE TABLE bans (doc, who)")
	text := inPlace + `  - {table: bans, in_place: true, rules: [{effect: forbid, role: "user/{who}", resource: "doc/{doc + 0}", privilege: "*"}]}`
	var indexes []string
	for _, w := range apply(t, e, text, bind.Options{}).Warnings {
		indexes = append(indexes, regexp.MustCompile("CREATE INDEX .*;").FindAllString(w, -1)...)
	}
	equal(t, indexes, []string{
		`CREATE INDEX "docs_by_folder_id" ON "docs" ("folder_id");`, `CREATE INDEX "shares_by_user_id" ON "shares" ("user_id");`,
		`CREATE INDEX "bans_by_doc_as_key" ON "bans" (("doc" + 0));`,
	})
	acltest.Exec(t, e.DB, strings.Join(indexes, ""))
	equal(t, strings.Contains(strings.Join(apply(t, e, text, bind.Options{}).Warnings, ""), "INDEX"), false)
}

func TestAFullBindAndLintFindARestrictionInPlaceThatWaits(t *testing.T) {
	t.Parallel()
	e := appInPlace(t, "")
	text := edited(inPlace, `allow, role: "user/{user_id}", resource: "doc=>forbid, role: "usr/{user_id}", resource: "doc`)
	r := apply(t, e, text, bind.Options{Full: true})
	equal(t, []any{r.WaitingDenies, r.Waiting[0].Table, r.Waiting[0].Missing}, []any{1, "shares", "usr/1"})
	findings, err := policyfile.Linter{}.Stored(t.Context(), e.ACL)
	must(t, err)
	fails(t, fmt.Errorf("%v", findings), "usr/1", "shares")
}
