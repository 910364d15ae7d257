package acltest

import (
	"context"
	_ "embed" // the corpus
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/aclsql/acl/aclsql"
)

var (
	//go:embed testdata/manual.txt
	manual string
	//go:embed testdata/generated.txt
	generated string
	//go:embed testdata/bundles.txt
	bundles string
	//go:embed testdata/forbids.txt
	forbids string
)

// The times of "until past" and "until future".
var (
	Past   = time.Unix(0, 0).UTC()
	Future = time.Date(2999, 1, 4, 9, 0, 0, 0, time.UTC)
)

// Corpus runs the conformance corpus through each entry point. Its scenarios
// share the Env that open returns, so a cache has to survive them all.
func Corpus(t *testing.T, open func(*testing.T) Env, entries ...EntryPoint) {
	corpus(t, open, math.MaxInt32, entries...)
}

// CorpusAgain is Corpus on the first 25 scenarios of each file. It is for another driver or
// setting of an entry point that passes all of it elsewhere.
func CorpusAgain(t *testing.T, open func(*testing.T) Env, entries ...EntryPoint) {
	corpus(t, open, 25, entries...)
}

// Apart runs a parallel test for each entry point, so that none fills the cache for another.
// Those that ask in SQL use no closure from it, and share one test, and so its writes.
func Apart(t *testing.T, entries []EntryPoint, test func(*testing.T, []EntryPoint)) {
	groups := map[string][]EntryPoint{}
	for _, entry := range entries {
		name := entry.Name
		if entry.Static {
			name = "in SQL"
		}
		groups[name] = append(groups[name], entry)
	}
	for name, group := range groups {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, group)
		})
	}
}

// corpus runs at most so many scenarios of each file, even in a long run.
func corpus(t *testing.T, open func(*testing.T) Env, most int, entries ...EntryPoint) {
	e := open(t)
	eachFile(t, func(*testing.T) Env { return e }, most, entries)
}

// CorpusInParallel is Corpus on new databases. In a long run each file has its own, so that a slow entry point leaves no core idle.
func CorpusInParallel(t *testing.T, entries ...EntryPoint) {
	if !Long() {
		Corpus(t, func(t *testing.T) Env { return New(t) }, entries...)
		return
	}
	eachFile(t, func(t *testing.T) Env { t.Parallel(); return New(t) }, math.MaxInt32, entries)
}

func eachFile(t *testing.T, env func(*testing.T) Env, most int, entries []EntryPoint) {
	run := func(t *testing.T, text string, quick int) {
		scenarios := strings.Split(text, "\nscenario ")
		Script(t, env(t), strings.Join(scenarios[:min(len(scenarios), 1+Size(quick, most))], "\nscenario "), entries...)
	}
	t.Run("manual", func(t *testing.T) { Script(t, env(t), manual, entries...) })
	t.Run("generated", func(t *testing.T) { run(t, generated, 2) })
	t.Run("bundles", func(t *testing.T) { run(t, bundles, 3) })
	t.Run("forbids", func(t *testing.T) { run(t, forbids, 3) })
	t.Run("zend-suite", func(t *testing.T) {
		text, err := os.ReadFile(Shared(t, "conformance/zend-suite.txt"))
		Must(t, err)
		run(t, string(text), 5)
	})
}

// Script runs steps in the format of the corpus. With no entry points, it asks
// through IsAllowed.
func Script(t testing.TB, e Env, text string, entries ...EntryPoint) {
	t.Helper()
	if len(entries) == 0 {
		entries = []EntryPoint{IsAllowed}
	}
	var (
		cases  []Case
		number int
		// A context that can end costs a goroutine for each statement.
		ctx = context.WithoutCancel(t.Context())
	)
	flush := func() {
		t.Helper()
		if err := Verify(ctx, e, cases, entries...); err != nil {
			t.Fatalf("before line %d: %v", number, err)
		}
		cases = nil
	}
	for line := range strings.Lines(text) {
		number++
		w := strings.Fields(line)
		switch {
		case len(w) == 0 || strings.HasPrefix(w[0], "#"):
		case w[0] == "expect":
			for _, p := range w[3:] {
				cases = append(cases, Case{Question{w[1], w[2], p[1:]}, p[0] == '+'})
			}
		default:
			flush()
			if err := step(ctx, e.ACL, w); err != nil {
				t.Fatalf("line %d: %s: %v", number, strings.TrimSpace(line), err)
			}
		}
	}
	number++
	flush()
}

func step(ctx context.Context, acl *aclsql.ACL, w []string) error {
	var until time.Time
	if n := len(w) - 2; n > 0 && w[n] == "until" {
		w, until = w[:n], map[string]time.Time{"past": Past, "future": Future}[w[n+1]]
	}
	switch w[0] {
	case "bundle":
		return acl.SetBundle(ctx, w[1], w[2:]...)
	case "add-parent":
		if !until.IsZero() {
			return acl.AddRoleParentUntil(ctx, until, w[1], w[2])
		}
		return acl.AddRoleParent(ctx, w[1], w[2])
	case "remove-parent":
		return acl.RemoveRoleParent(ctx, w[1], w[2])
	case "scenario":
		return reset(ctx, acl)
	case "role":
		return acl.AddRole(ctx, w[1], w[2:]...)
	case "resource":
		return acl.AddResource(ctx, w[1], append(w, aclsql.All)[2])
	case "allow", "deny":
		rule := aclsql.Rule{Effect: aclsql.Effect(w[0]), Role: w[1], Resource: w[2], Privilege: w[3]}
		if len(w) > 4 {
			rule.Assertion = w[5]
		}
		if !until.IsZero() {
			return acl.SetRulesUntil(ctx, until, rule)
		}
		return acl.SetRules(ctx, rule)
	case "forbid":
		return acl.SetForbids(ctx, aclsql.Forbid{Role: w[1], Resource: w[2], Privilege: w[3], Unless: append(w, "", "")[5], Until: until})
	case "remove-forbid":
		return acl.RemoveForbids(ctx, aclsql.Forbid{Role: w[1], Resource: w[2], Privilege: w[3], Unless: append(w, "", "")[5]})
	case "remove-allow":
		return acl.RemoveAllow(ctx, w[1], w[2], w[3])
	case "remove-deny":
		return acl.RemoveDeny(ctx, w[1], w[2], w[3])
	case "remove-role":
		return acl.RemoveRole(ctx, w[1])
	case "remove-resource":
		return acl.RemoveResource(ctx, w[1])
	}
	return fmt.Errorf("unknown step %q", w[0])
}

func reset(ctx context.Context, acl *aclsql.ACL) error {
	if err := acl.RemoveAllRoles(ctx); err != nil {
		return err
	}
	if err := acl.RemoveAllResources(ctx); err != nil {
		return err
	}
	p, err := acl.Export(ctx)
	if err == nil {
		err = acl.RemoveForbids(ctx, p.Forbids...)
	}
	for _, r := range p.Rules {
		if err == nil {
			err = acl.RemoveRule(ctx, r.Role, r.Resource, r.Privilege)
		}
	}
	for _, b := range p.Bundles {
		if err == nil {
			err = acl.RemoveBundle(ctx, b.Name)
		}
	}
	return err
}
