package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	stringadapter "github.com/casbin/casbin/v2/persist/string-adapter"
	"github.com/casbin/casbin/v2/util"

	"github.com/aclsql/acl/aclsql/policyfile"
)

// The bits of a seed choose the model: domains in p, also in g, effects, and whether * matches.
func TestAnImportedPolicyGivesCasbinsAnswers(t *testing.T) {
	subjects, objects, actions := []string{"kim", "lee", "boss", "clerk", "staff"}, []string{"bills", "/a/b"}, []string{"pay", "read"}
	answers := map[bool]int{}
	for seed := range uint64(160) {
		random := rand.New(rand.NewPCG(seed, 1))
		inP, inG, effects, all := seed&1 > 0, seed&3 == 3, seed&4 > 0, seed&8 > 0
		only := func(set bool, text string) string { return map[bool]string{true: text}[set] }
		pick := func(names ...string) string {
			return slices.Concat(names, names, []string{"*"})[random.IntN(2*len(names)+1)]
		}
		lines := []string{"p, kim, " + only(inP, "north, ") + "x, x" + only(effects, ", allow")}
		for range 7 {
			member := random.IntN(len(subjects) - 1)
			lines = append(lines,
				"p, "+pick(subjects...)+only(inP, ", "+pick("north", "south"))+", "+pick(objects...)+", "+pick(actions...)+only(effects, ", "+[]string{"allow", "allow", "deny"}[random.IntN(3)]),
				"g, "+subjects[member]+", "+subjects[member+1+random.IntN(len(subjects)-1-member)]+only(inG, ", "+pick("north", "south")))
		}
		text := strings.Join(lines, "\n")

		matches := func(test, value string) string { return "(" + test + only(all, " || p."+value+" == '*'") + ")" }
		m := model.NewModel()
		m.AddDef("r", "r", "sub, dom, obj, act")
		m.AddDef("p", "p", "sub, "+only(inP, "dom, ")+"obj, act"+only(effects, ", eft"))
		m.AddDef("g", "g", "_, _"+only(inG, ", _"))
		m.AddDef("e", "e", "some(where (p.eft == allow)) && !some(where (p.eft == deny))")
		m.AddDef("m", "m", matches("g(r.sub, p.sub"+only(inG, ", r.dom")+")", "sub")+only(inP, " && "+matches("r.dom == p.dom", "dom"))+
			" && "+matches("r.obj == p.obj", "obj")+" && "+matches("r.act == p.act", "act"))
		theirs, err := casbin.NewEnforcer(m, stringadapter.NewAdapter(text))
		if err != nil {
			t.Fatal(err)
		}
		if inG && all {
			theirs.AddNamedDomainMatchingFunc("g", "keyMatch", util.KeyMatch)
		}
		file, err := policyfile.Casbin{Star: map[bool]policyfile.Star{true: policyfile.StarAll, false: policyfile.StarLiteral}[all]}.Read(t.Context(), policyfile.Source{Reader: strings.NewReader(text)})
		if err != nil {
			t.Fatal(err)
		}
		ours, err := file.Snapshot()
		if err != nil {
			t.Fatal(err)
		}
		for i := range len(subjects) * 8 {
			subject, domain, object, action := subjects[i/8], []string{"north", "south"}[i&1], objects[i>>1&1], actions[i>>2&1]
			want, err := theirs.Enforce(subject, domain, object, action)
			if err != nil {
				t.Fatal(err)
			}
			// A name that the policy lacks is an error here, and could be allowed there only by a *.
			got, err := ours.IsAllowed(t.Context(), subject, only(inP, domain+"/")+object, action)
			if answers[got]++; got != want && (err == nil || !all) {
				t.Fatalf("seed %d: %s = %v, %v\n%s", seed, fmt.Sprint([]string{subject, domain, object, action}), got, err, text)
			}
		}
	}
	if answers[true] < 1000 || answers[false] < 1000 {
		t.Errorf("the answers are one-sided: %v", answers)
	}
}
