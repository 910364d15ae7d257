package apps_test

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/bind"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed of the property test")
	seeds     = flag.Uint64("seeds", acltest.Size[uint64](2, 15), "how many seeds it tries")
)

// twins is the same tables, read in place and copied.
type twins struct {
	dice
	t               *testing.T
	ctx             context.Context
	key             keyKind
	inPlace, copied acltest.Env
	stmts           map[string]*sql.Stmt // on the copy, whose triggers are slow to compile
}

func TestRowsInPlaceGiveTheAnswersOfACopy(t *testing.T) {
	t.Parallel()
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := twins{dice{rand.New(rand.NewPCG(seed, 1))}, t, context.WithoutCancel(t.Context()), keyKinds[seed%uint64(len(keyKinds))], acltest.New(t), acltest.New(t), map[string]*sql.Stmt{}}
			file := w.file(w.key)
			t.Cleanup(func() {
				if t.Failed() {
					p, _ := w.inPlace.ACL.ExportWithInPlace(w.ctx)
					t.Logf("%s\n%s\n%v", w.key.schema(), file, p)
				}
			})
			for e, text := range map[*acltest.Env]string{&w.inPlace: file, &w.copied: strings.ReplaceAll(file, "in_place: true", "")} {
				acltest.Exec(t, e.DB, w.key.schema())
				_, err := bind.Apply(w.ctx, e.DB, bind.File{Text: []byte(text)}, bind.Options{})
				must(t, err)
			}
			for range 4 {
				w.change()
				w.compare()
			}
			w.withBadValues()
		})
	}
}

func (w twins) change() {
	p := w.policy()
	for _, e := range []acltest.Env{w.inPlace, w.copied} {
		_, err := e.ACL.Apply(w.ctx, p, aclsql.ApplyOptions{PruneRules: true, PruneForbids: true})
		must(w.t, err)
	}
	for range 25 {
		text, args := w.write(w.key, false)
		if w.stmts[text] == nil {
			stmt, err := w.copied.DB.PrepareContext(w.ctx, text) //nolint:sqlclosecheck // closes with the database
			must(w.t, err)
			w.stmts[text] = stmt
		}
		if _, err := w.stmts[text].ExecContext(w.ctx, args...); err == nil { // a copy refuses a move under a missing parent
			acltest.Exec(w.t, w.inPlace.DB, text, args...)
		}
	}
}

// same asks both, and compares the answers and the errors.
func same[T any](w twins, what any, ask func(*aclsql.ACL) (T, error)) {
	w.t.Helper()
	var answers [2]string
	for i, e := range []acltest.Env{w.inPlace, w.copied} {
		answer, err := ask(e.ACL)
		text, failed := json.Marshal(answer)
		must(w.t, failed)
		answers[i] = fmt.Sprint(string(text), err)
	}
	if answers[0] != answers[1] {
		w.t.Fatalf("%v\nin place: %s\ncopied:   %s", what, answers[0], answers[1])
	}
}

// session asks with some roles, under a name of its own.
type session struct {
	aclsql.RoleSet
	id string
}

func (s session) RoleID() string { return s.id }

func (w twins) asker() aclsql.Role {
	role := aclsql.RoleName(pick(w.dice, roles[:3]...))
	return pick[aclsql.Role](w.dice, role, role, role, aclsql.RoleName(pick(w.dice, "*", "staff")), aclsql.RoleSet{string(role), "team/2"},
		session{aclsql.RoleSet{"team/1"}, pick(w.dice, string(role), "user/9")}, aclsql.Only(role, "viewer", "see"))
}

// names returns the name of each row of a table, in order, whether or not it gives that resource.
func (w twins) names(table string) []string {
	return acltest.Strings(w.t, w.inPlace.DB, fmt.Sprintf("SELECT '%s/' || CAST(%s AS TEXT) FROM %s ORDER BY 1", strings.TrimSuffix(table, "s"), fmt.Sprintf(w.key.inName, "id"), table))
}

func (w twins) compare() {
	names := slices.Concat(w.names("docs"), w.names("notes"), []string{"doc/01", "doc/A", "doc/1.0", "folder/1"})
	same(w, "Export", func(acl *aclsql.ACL) (aclsql.Policy, error) { return acl.ExportWithInPlace(w.ctx) })
	for range 6 {
		role, privilege := w.asker(), pick(w.dice, privileges...)
		var known []aclsql.Request
		for _, name := range names {
			req := aclsql.Request{Role: role, Resource: aclsql.ResourceName(name), Privilege: privilege}
			same(w, req, func(acl *aclsql.ACL) (aclsql.Decision, error) { return acl.Check(w.ctx, req) })
			if _, err := w.inPlace.ACL.Check(w.ctx, req); err == nil {
				known = append(known, req, aclsql.Request{Role: role, Resource: aclsql.ResourcePath(name + "/below"), Privilege: privilege})
			}
		}
		same(w, known, func(acl *aclsql.ACL) ([]aclsql.Decision, error) { return acl.CheckMany(w.ctx, known...) })
		w.compareOne(role, pick(w.dice, names...), privilege)
		w.checkWhere(role, privilege, w.inPlace, w.copied)
	}
}

func (w twins) compareOne(role aclsql.Role, name, privilege string) {
	about := fmt.Sprint(role, " ", name, " ", privilege)
	same(w, "a path for "+about, func(acl *aclsql.ACL) (aclsql.Decision, error) {
		return acl.Check(w.ctx, aclsql.Request{Role: role, Resource: aclsql.ResourcePath(name + "/x/y"), Privilege: privilege})
	})
	same(w, "Explain "+about, func(acl *aclsql.ACL) (aclsql.Explanation, error) {
		x, err := acl.Explain(w.ctx, aclsql.Request{Role: role, Resource: aclsql.ResourceName(name), Privilege: privilege})
		x.Table = fmt.Sprint(x.Table != "") // of several, either
		return x, err
	})
	same(w, "AllowedPrivileges "+about, func(acl *aclsql.ACL) (aclsql.PrivilegeSet, error) { return acl.As(role).AllowedPrivileges(w.ctx, name) })
	root, prefix := pick(w.dice, "*", "*", name, pick(w.dice, folders...)), pick(w.dice, "", "", "doc/", "no", "doc/1")
	for what, list := range map[string]func(*aclsql.ACL, aclsql.Page) ([]string, error){
		"AllowedRoles": func(acl *aclsql.ACL, p aclsql.Page) ([]string, error) {
			return acl.AllowedRoles(w.ctx, name, privilege, p)
		},
		"ResourceChildren": func(acl *aclsql.ACL, p aclsql.Page) ([]string, error) { return acl.ResourceChildren(w.ctx, root, p) },
		"FindResources": func(acl *aclsql.ACL, p aclsql.Page) ([]string, error) {
			return acl.FindResources(w.ctx, cmp.Or(prefix, "O"), p)
		},
		"AllowedResources": func(acl *aclsql.ACL, p aclsql.Page) ([]string, error) {
			return acl.As(role).AllowedResourcesWithPrefix(w.ctx, prefix, root, privilege, p)
		},
	} {
		same(w, fmt.Sprint(what, " ", about, " under ", root, " with ", prefix), func(acl *aclsql.ACL) ([]string, error) {
			return acltest.Pages(4, func(p aclsql.Page) ([]string, error) { return list(acl, p) })
		})
	}
	same(w, "what is on "+name, func(acl *aclsql.ACL) ([]any, error) {
		has, err1 := acl.HasResource(w.ctx, name)
		above, err2 := acl.ResourceAncestors(w.ctx, name)
		rules, err3 := acl.ResourceRules(w.ctx, name, aclsql.RulePage{After: aclsql.Rule{Role: "staff", Privilege: "edit"}, Limit: 2})
		forbids, err4 := acl.Forbids(w.ctx, aclsql.ForbidPage{Resource: name})
		times, err5 := acl.Expiries(w.ctx, aclsql.ExpiryPage{Resource: name})
		return []any{has, above, fmt.Sprint(rules), forbids, times, fmt.Sprint(err1, err2, err3, err4, err5)}, nil
	})
}

// checkWhere compares the condition with a check on every row, in which assertions go against the asker.
func (w twins) checkWhere(role aclsql.Role, privilege string, on ...acltest.Env) {
	strict := w.inPlace.ACL.Assume(func(r aclsql.Rule) (bool, error) { return r.Effect == aclsql.EffectDeny, nil })
	for _, table := range []string{"docs", "notes"} {
		var want []string
		for _, name := range w.names(table) {
			if d, _ := strict.Check(w.ctx, aclsql.Request{Role: role, Resource: aclsql.ResourceName(name), Privilege: privilege}); d.Allowed {
				want = append(want, name)
			}
		}
		// The other table has the same columns, and the WITH would stand in for tables that the condition names.
		query := strings.NewReplacer("$rows", fmt.Sprintf("'%s/' || CAST(%s AS TEXT) FROM main.%s t", strings.TrimSuffix(table, "s"), fmt.Sprintf(w.key.inName, "t.id"), table),
			"$may", fmt.Sprintf("acl_may('%s', '%s t')", privilege, table)).Replace(pick(w.dice,
			"SELECT $rows WHERE $may ORDER BY 1",
			"SELECT $rows WHERE NOT (NOT $may) ORDER BY 1",
			"SELECT $rows WHERE $may IS NOT 0 ORDER BY 1",
			"WITH shares AS (SELECT 1), docs AS (SELECT 1) SELECT DISTINCT $rows LEFT JOIN main.shares s ON s.uid = t.uid WHERE (SELECT $may FROM main.notes UNION SELECT $may) = 1 ORDER BY 1"))
		for i, e := range on {
			if got, err := acltest.Column(w.ctx, e.ACL.As(role).DB(e.DB), query); err != nil || !slices.Equal(got, want) {
				cond, _ := e.ACL.As(role).Where(w.ctx, privilege, table+" t")
				w.t.Fatalf("%v on database %d: %s\ngot  %q, %v\nwant %q\n%s", role, i, query, got, err, want, cond)
			}
		}
	}
}

// withBadValues writes what a copy may refuse. The condition must still say what checks say.
func (w twins) withBadValues() {
	for range 3 {
		for range 4 {
			text, args := w.write(w.key, true)
			acltest.Exec(w.t, w.inPlace.DB, text, args...)
		}
		for range 4 {
			w.checkWhere(w.asker(), pick(w.dice, privileges...), w.inPlace)
		}
	}
}
