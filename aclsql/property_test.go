package aclsql_test

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"modernc.org/sqlite"
	"pgregory.net/rapid"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// Few names, so that they collide; awkward ones, so that JSON, affinity or a
// driver's date parsing would show.
var (
	roleNames      = []string{"a", "b", `q"\'`, "2024-01-01", "007", "é 👩"}
	resourceNames  = []string{"a", "A", "7", "7.0", "2024-01-01 10:00:00", `[%_]\`}
	privilegeNames = []string{"view", "2024-01-02", "!", "b", all}

	aRole      = rapid.SampledFrom(roleNames)
	aResource  = rapid.SampledFrom(resourceNames)
	aPrivilege = rapid.SampledFrom(privilegeNames)
	aTime      = rapid.SampledFrom([]time.Time{acltest.Past, acltest.Future})
	anEnd      = rapid.OneOf(rapid.Just(time.Time{}), aTime)
	aParent    = rapid.SampledFrom(append([]string{all}, resourceNames...))
	aRule      = rapid.Custom(func(t *rapid.T) aclsql.Rule {
		return aclsql.Rule{
			Effect:    rapid.SampledFrom([]aclsql.Effect{aclsql.EffectAllow, aclsql.EffectDeny}).Draw(t, "effect"),
			Role:      rapid.SampledFrom(append([]string{all}, roleNames...)).Draw(t, "role"),
			Resource:  aParent.Draw(t, "resource"),
			Privilege: aPrivilege.Draw(t, "privilege"),
			Assertion: rapid.SampledFrom([]string{"", "", "", "yes", "no"}).Draw(t, "assertion"),
		}
	})
	aForbid = rapid.Custom(func(t *rapid.T) aclsql.Forbid {
		r := aRule.Draw(t, "names")
		unless := rapid.SampledFrom(append([]string{""}, privilegeNames...)).Draw(t, "unless")
		return aclsql.Forbid{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Unless: unless, Until: anEnd.Draw(t, "until")}
	})
	aModel = rapid.Custom(func(t *rapid.T) model {
		m := newModel()
		for range 10 {
			m.putRole(aRole.Draw(t, "role"), rapid.SliceOfN(aRole, 0, 2).Draw(t, "parents"))
			m.putResource(aResource.Draw(t, "resource"), aParent.Draw(t, "parent"))
		}
		m.putRole("a", nil)
		for range 12 {
			m.setRule(aRule.Draw(t, "rule"), anEnd.Draw(t, "until"))
		}
		for range 4 {
			m.putBundle(aPrivilege.Draw(t, "bundle"), rapid.SliceOfN(aPrivilege, 1, 2).Draw(t, "members"))
			m.addParent(aRole.Draw(t, "role"), aRole.Draw(t, "parent"), true, aTime.Draw(t, "until"))
		}
		for _, f := range rapid.SliceOfN(aForbid, 0, 5).Draw(t, "forbids") {
			m.setForbid(f)
		}
		return m
	})
)

// rapid names a generator when that is first needed, and reads the name with no lock.
// Parallel tests share these, so they are named before any starts.
func init() {
	for _, g := range []fmt.Stringer{aRole, aResource, aPrivilege, aTime, anEnd, aParent, aRule, aForbid, aModel, aTrigger, aCuttingTrigger} {
		_ = g.String()
	}
}

// machine makes the same random writes to a database and to the model.
type machine struct {
	ctx    context.Context
	env    acltest.Env
	model  model
	saved  model // the content of the backup
	backup string

	outcome func(accepted bool, err error) // if set, it is told in place of agree
}

var pragmas = map[string]string{
	"default pragmas": "",
	"unusual pragmas": "&_pragma=recursive_triggers(1)&_pragma=foreign_keys(1)&_pragma=reverse_unordered_selects(1)" +
		"&_pragma=trusted_schema(0)&_pragma=automatic_index(0)&_texttotime=1",
}

func TestRandomWritesAgreeWithTheModel(t *testing.T) {
	for name, dsn := range pragmas {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// One ACL for all runs, so that its cache meets every state.
			env := acltest.NewWith(t, "sqlite", acltest.Fast+dsn)
			m := &machine{ctx: t.Context(), env: env, backup: filepath.Join(t.TempDir(), "backup.db")}
			rapid.Check(t, func(t *rapid.T) {
				m.replaceAll(t)
				m.save(t)
				writes := m.writes()
				actions := maps.Clone(writes)
				actions["save"], actions["restore"], actions[""] = m.save, m.restore, m.compare
				actions["transaction"] = func(t *rapid.T) { m.transaction(t, writes) }
				t.Repeat(actions)
				m.verify(t, m.everyCase(), slices.Concat(acltest.Everywhere, acltest.Conditions, []acltest.EntryPoint{acltest.Exported})...)
			})
		})
	}
}

func ok(t *rapid.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (m *machine) agree(t *rapid.T, accepted bool, err error) {
	t.Helper()
	if m.outcome != nil {
		m.outcome(accepted, err)
	} else if accepted != (err == nil) {
		t.Fatalf("the model accepts: %v; the database says: %v", accepted, err)
	}
}

func (m *machine) exec(query string, args ...any) error {
	_, err := m.env.SQL().ExecContext(m.ctx, query, args...)
	return err
}

// someRule is a stored one, if there are any.
func (m *machine) someRule(t *rapid.T) aclsql.Rule {
	if stored := m.model.policy().Rules; len(stored) > 0 {
		return rapid.SampledFrom(stored).Draw(t, "rule")
	}
	return aRule.Draw(t, "rule")
}

func (m *machine) someForbid(t *rapid.T) aclsql.Forbid {
	if stored := m.model.policy().Forbids; len(stored) > 0 {
		return rapid.SampledFrom(stored).Draw(t, "forbid")
	}
	return aForbid.Draw(t, "forbid")
}

func (m *machine) replaceAll(t *rapid.T) {
	m.model = aModel.Draw(t, "policy").clone()
	_, err := m.env.ACL.Apply(m.ctx, m.model.policy(), aclsql.ApplyOptions{Prune: true, PruneForbids: true})
	m.agree(t, true, err)
}

// transaction checks inside and outside it after each write, then commits or rolls back.
func (m *machine) transaction(t *rapid.T, writes map[string]func(*rapid.T)) {
	outside := *m
	outside.model = m.model.clone()
	tx, err := m.env.DB.BeginTx(m.ctx, nil)
	ok(t, err)
	defer tx.Rollback()
	m.env = m.env.In(tx)
	defer func() { m.env = outside.env }()
	for range 3 {
		writes[rapid.SampledFrom(slices.Sorted(maps.Keys(writes))).Draw(t, "write")](t)
		m.compare(t)
		outside.compare(t)
	}
	if rapid.Bool().Draw(t, "commit") {
		ok(t, tx.Commit())
	} else {
		ok(t, tx.Rollback())
		m.model = outside.model
	}
}

func (m *machine) save(t *rapid.T) {
	_ = os.Remove(m.backup)
	ok(t, m.exec(`VACUUM INTO ?`, m.backup))
	m.saved = m.model.clone()
}

func (m *machine) restore(t *rapid.T) {
	ok(t, restoreBackup(m.ctx, m.env.DB, m.backup))
	m.model = m.saved.clone()
}

func restoreBackup(ctx context.Context, db *sql.DB, path string) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(c any) error {
		b, err := c.(interface {
			NewRestore(string) (*sqlite.Backup, error)
		}).NewRestore(path)
		if err != nil {
			return err
		}
		if _, err := b.Step(-1); err != nil {
			return err
		}
		return b.Finish()
	})
}

// compare runs after every step. It asks about every name, so that all are cached for the next.
func (m *machine) compare(t *rapid.T) {
	got, err := m.env.ACL.Export(m.ctx)
	ok(t, err)
	if want := m.model.policy(); !reflect.DeepEqual(got, want) {
		t.Fatalf("stored %v\nmodel  %v", got, want)
	}
	shift := rapid.IntRange(0, len(resourceNames)-1).Draw(t, "shift")
	privilege := aPrivilege.Draw(t, "privilege")
	for i, role := range roleNames {
		resource := resourceNames[(i+shift)%len(resourceNames)]
		m.ask(t, aclsql.RoleName(role), []string{role}, resource, privilege)
		if i%3 == 0 {
			set := []string{role, roleNames[i+1]}
			m.ask(t, aclsql.RoleSet(set), set, resource, privilege)
			m.ask(t, signedIn{roleNames[i+2], set}, set, resource, privilege)
		}
	}
}

func (m *machine) ask(t *rapid.T, role aclsql.Role, held []string, resource, privilege string) {
	known := !slices.ContainsFunc(held, func(name string) bool { return !m.model.knows(name, resource) })
	d, err := m.env.ACL.Check(m.ctx, aclsql.Request{Role: role, Resource: aclsql.ResourceName(resource), Privilege: privilege})
	if want := known && m.model.allowedAs(role.RoleID(), held, resource, privilege); d.Allowed != want || known != (err == nil) {
		t.Fatalf("%q on %q for %q = %v, %v; want %v", held, resource, privilege, d.Allowed, err, want)
	}
}

func (m *machine) everyCase() (cases []acltest.Case) {
	for _, role := range append(slices.Sorted(maps.Keys(m.model.roles)), all) {
		for _, resource := range append(slices.Sorted(maps.Keys(m.model.resources)), all) {
			for _, privilege := range append([]string{"other"}, privilegeNames...) {
				q := acltest.Question{Role: role, Resource: resource, Privilege: privilege}
				cases = append(cases, acltest.Case{Question: q, Allowed: m.model.allowed([]string{role}, resource, privilege)})
			}
		}
	}
	return cases
}

func (m *machine) verify(t *rapid.T, cases []acltest.Case, entries ...acltest.EntryPoint) {
	ok(t, acltest.Verify(m.ctx, m.env, cases, entries...))
}

func TestASetOfRolesIsAnUnnamedRoleWithThoseParents(t *testing.T) {
	t.Parallel()
	e, ctx := acltest.New(t), t.Context()
	rapid.Check(t, func(t *rapid.T) {
		m := aModel.Draw(t, "policy").clone()
		set := rapid.SliceOfNDistinct(rapid.SampledFrom(slices.Sorted(maps.Keys(m.roles))), 1, len(m.roles), rapid.ID).Draw(t, "set")
		privilege, resource := aPrivilege.Draw(t, "privilege"), aParent.Draw(t, "resource")
		m.putRole("named", set)
		_, err := e.ACL.Apply(ctx, m.policy(), aclsql.ApplyOptions{Prune: true, PruneForbids: true})
		ok(t, err)

		answers := func(role aclsql.Role) string {
			as := e.ACL.As(role)
			names, err := as.AllowedResources(ctx, privilege, aclsql.Page{})
			ok(t, err)
			cond, args, err := as.Filter(ctx, privilege, "name")
			ok(t, err)
			filtered, err := acltest.Column(ctx, e.DB, "SELECT name FROM acl_resources WHERE "+cond+" ORDER BY name", args...)
			ok(t, err)
			for _, form := range forms {
				held := []string{role.RoleID()}
				if set, isSet := role.(aclsql.RoleSet); isSet {
					held = set
				}
				cond, args := resolver.Filter{Ask: search.Ask{Held: held, Privilege: privilege}, Form: form, Expr: "name"}.SQL()
				if got, err := acltest.Column(ctx, e.DB, "SELECT name FROM acl_resources WHERE "+cond+" ORDER BY name", args...); err != nil || !slices.Equal(got, filtered) {
					t.Fatalf("form %d gives %v, %v; want %v", form, got, err, filtered)
				}
			}
			privileges, err := as.AllowedPrivileges(ctx, resource)
			return fmt.Sprint(names, filtered, privileges, err)
		}
		if got, want := answers(aclsql.RoleSet(set)), answers(aclsql.RoleName("named")); got != want {
			t.Fatalf("the set gives %s, the role %s", got, want)
		}
	})
}
