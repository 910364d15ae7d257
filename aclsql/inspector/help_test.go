package inspector_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/inspector"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func TestAnUnknownNameIsSearchedForAmongAll(t *testing.T) {
	t.Parallel()
	e := newOffice(t)
	p := aclsql.Policy{Roles: []aclsql.RoleEntry{{Name: "user/anna.smith"}, {Name: "user/anna.smithson"}}}
	for i := range 600 {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: fmt.Sprint("a", i)})
	}
	_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{})
	acltest.Must(t, err)
	h := inspector.New(e.ACL)
	const help = `<section class="card lookup">.*?</section>|<p class="notice".*?</p>`
	const anna = "There is no role anna.smith. Did you mean one of these? user/anna.smith user/anna.smithson"
	wantParts(t, h, "?view=role&name=anna.smith", help, anna)
	wantParts(t, h, "?view=why&role=anna.smith&resource=drive/plnas&privilege=View", help,
		"No rule or bundle names the privilege View, and privileges are compared exactly, letter case included. Did you mean view?",
		anna, "There is no resource drive/plnas. Did you mean one of these? drive/plans")
	wantParts(t, h, "?under=zzz", help, "There is no resource zzz, and none with a similar name")
	wantParts(t, h, "?view=why&role=ann&resource=drive&privilege=view", help)
	wantText(t, h, "?view=why&role=oncall&resource=drive/plans&privilege=EDIT", `id="verdict">allowed`, "privilege=edit&amp;resource=drive%2Fplans&amp;role=oncall")
	wantText(t, h, "?view=why&role=user/anna.smith&resource=drive&privilege=view", `<option value="drive/plans">`, `!<option value="a1">`)
	wantText(t, h, "?view=roles&q=ana.smith", "Did you mean", "name=user%2Fanna.smith&")
}

const commands = `<pre class="command".*?</pre>`

func TestADenialSaysWhatWouldAllowIt(t *testing.T) {
	t.Parallel()
	h := inspector.New(newOffice(t).ACL)
	wantParts(t, h, "?view=why&role=bob&resource=drive/plans/a&privilege=view", commands+`|<p class="notice".*?</p>`,
		"Its link to oncall ended at 1970-01-01 00:00:00 UTC.",
		"aclsql role add-parent bob oncall", "aclsql role remove-parent bob contractor",
		"aclsql allow bob drive/plans/a view", "aclsql rule remove contractor drive/plans view")
	wantParts(t, h, "?view=why&role=ann&resource=drive&privilege=view", commands)
}

func perform(ctx context.Context, acl *aclsql.ACL, command string) error {
	words := append(strings.Fields(strings.ReplaceAll(command, "'", "")), "", "")
	switch {
	case words[1] == "allow":
		return acl.Allow(ctx, words[2], words[3], words[4])
	case words[1] == "remove-forbid":
		return acl.RemoveForbids(ctx, aclsql.Forbid{Role: words[2], Resource: words[3], Privilege: words[4], Unless: words[6]})
	case words[2] == "remove-parent":
		return acl.RemoveRoleParent(ctx, words[3], words[4])
	case words[2] == "add-parent":
		return acl.AddRoleParent(ctx, words[3], words[4])
	}
	return acl.RemoveRule(ctx, words[3], words[4], words[5])
}

func TestEachRemedyDoesAllowAndNoGroupIsMissed(t *testing.T) {
	t.Parallel()
	e := acltest.New(t)
	h, roles, resources, privileges := inspector.New(e.ACL), []string{"a", "b", "c", "d", "e"}, []string{aclsql.All, "x", "y"}, []string{aclsql.All, "v", "w", "both"}
	worst := e.ACL.Assume(func(r aclsql.Rule) (bool, error) { return r.Effect == aclsql.EffectDeny, nil })
	undo, offered := errors.New("undo"), map[string]int{}
	dice := rand.New(rand.NewPCG(1, 1))
	pick := func(names ...string) string { return names[dice.IntN(len(names))] }
	for round := range acltest.Size(40, 400) {
		p := aclsql.Policy{
			Resources: []aclsql.ResourceEntry{{Name: "x", Parent: aclsql.All}, {Name: "y", Parent: "x"}},
			Bundles:   []aclsql.BundleEntry{{Name: "both", Privileges: []string{"v", "w"}}},
		}
		for i, name := range roles {
			p.Roles = append(p.Roles, aclsql.RoleEntry{Name: name, Parents: slices.DeleteFunc(slices.Clone(roles[:i]), func(string) bool { return dice.IntN(3) > 0 })})
		}
		for range 7 {
			p.Rules = append(p.Rules, aclsql.Rule{
				Effect: aclsql.Effect(pick("allow", "allow", "deny")), Role: pick(append(roles, aclsql.All)...), Resource: pick(resources...),
				Privilege: pick(privileges...), Assertion: pick("", "", "", "owner"),
			})
		}
		for range round % 3 {
			p.Forbids = append(p.Forbids, aclsql.Forbid{Role: pick(append(roles, aclsql.All)...), Resource: pick(resources...), Privilege: pick(privileges...), Unless: pick("", "v", "w")})
		}
		_, err := e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{Prune: true, PruneForbids: true})
		acltest.Must(t, err)
		for _, role := range roles {
			privilege := pick(privileges...)
			allows := func(commands ...string) (ok bool) {
				_ = worst.Update(t.Context(), func(acl *aclsql.ACL) (err error) {
					for _, command := range commands {
						err = errors.Join(err, perform(t.Context(), acl, command))
					}
					ok, _ = acl.IsAllowed(t.Context(), role, "y", privilege)
					ok = ok && err == nil
					return undo
				})
				return ok
			}
			page := get(t, h, "?view=why&resource=y&role="+role+"&privilege="+privilege)
			got := read(page, commands)
			for _, remedy := range regexp.MustCompile(`(?s)<li>\s*<p\b.*?</li>`).FindAllString(page, -1) {
				steps := read(remedy, commands)
				if offered[regexp.MustCompile(`allow|add-parent|remove\S*`).FindString(steps[0])]++; !allows(steps...) {
					t.Fatalf("in %v\n%s does not allow %s y %s", p, steps, role, privilege)
				}
			}
			for _, r := range p.Rules {
				join := "aclsql role add-parent " + role + " " + r.Role
				isGroup := slices.ContainsFunc(p.Roles, func(e aclsql.RoleEntry) bool { return slices.Contains(e.Parents, r.Role) })
				if strings.Contains(page, `id="verdict">denied`) && isGroup && !slices.Contains(got, join) && allows(join) {
					// A group that only inherits its allow is left to the group that has it.
					if x, _ := worst.Explain(t.Context(), aclsql.Request{Role: aclsql.RoleName(r.Role), Resource: aclsql.ResourceName("y"), Privilege: privilege}); x.Allowed && x.Rule.Role == r.Role && p.Forbids == nil {
						t.Fatalf("in %v\n%s would allow y %s", p, join, privilege)
					}
				}
			}
		}
	}
	if len(offered) != 5 {
		t.Errorf("only %v were offered", offered)
	}
}

func TestANameInACommandStaysOneWord(t *testing.T) {
	t.Parallel()
	sh, e := acltest.Program(t, "sh"), acltest.New(t)
	for _, name := range []string{"a b", "it's", "$(echo no)", "`echo no`; echo no", "-x", "é\u202e%s\\", "a,b"} {
		acltest.Must(t, e.ACL.AddRole(t.Context(), name))
		command := read(get(t, inspector.New(e.ACL), "?view=why&resource=*&role="+url.QueryEscape(name)+"&privilege="+url.QueryEscape(name)), commands)[0]
		out, err := exec.CommandContext(t.Context(), sh, "-c", `aclsql() { printf '%s\n' "$@"; }; `+command).Output()
		flags := map[string]string{"-x": "--\n", "a,b": "--literal\n"}[name]
		if want := "allow\n" + flags + name + "\n*\n" + name + "\n"; err != nil || string(out) != want || strings.Contains(command, "\u202e") {
			t.Errorf("%s gives %q, %v", command, out, err)
		}
	}
}
