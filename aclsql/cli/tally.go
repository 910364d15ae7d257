package cli

import (
	"fmt"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// totals counts the entries that differ.
type totals struct {
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
}

func (t totals) String() string {
	if t == (totals{}) {
		return "no changes"
	}
	return fmt.Sprintf("%d added, %d changed, %d removed", t.Added, t.Changed, t.Removed)
}

func (t totals) size() int { return t.Added + t.Changed + t.Removed }

// kinds has the totals of each kind of entry.
type kinds struct {
	Roles     totals `json:"roles"`
	Resources totals `json:"resources"`
	Bundles   totals `json:"bundles"`
	Rules     totals `json:"rules"`
}

type kindTotals struct {
	noun string
	totals
}

func (k kinds) list() []kindTotals {
	return []kindTotals{{"role", k.Roles}, {"resource", k.Resources}, {"bundle", k.Bundles}, {"rule", k.Rules}}
}

func (k kinds) sum() (t totals) {
	for _, one := range k.list() {
		t = totals{t.Added + one.Added, t.Changed + one.Changed, t.Removed + one.Removed}
	}
	return t
}

// tally counts the changes and gives line each one: removals first, as they are the easiest to regret.
func tally(c aclsql.Changes, line func(format string, args ...any)) (k kinds) {
	ends := map[bool]access.Times{false: access.TimesOf(c.Old.Expiries), true: access.TimesOf(c.New.Expiries)}
	for _, removals := range []bool{true, false} {
		pair(&k.Roles, line, removals, c.Old.Roles, c.New.Roles, func(e aclsql.RoleEntry, isNew bool) (string, lazy) {
			return e.Name, func() string { return "role " + show(e.Name) + under(parentsText(ends[isNew], e.Name, e.Parents)) }
		})
		pair(&k.Resources, line, removals, c.Old.Resources, c.New.Resources, func(e aclsql.ResourceEntry, _ bool) (string, lazy) {
			return e.Name, func() string { return "resource " + show(e.Name) + under(join([]string{e.Parent}, ", ")) }
		})
		pair(&k.Bundles, line, removals, c.Old.Bundles, c.New.Bundles, func(e aclsql.BundleEntry, _ bool) (string, lazy) {
			return e.Name, func() string { return "bundle " + show(e.Name) + " of " + join(e.Privileges, ", ") }
		})
		pair(&k.Rules, line, removals, c.Old.Rules, c.New.Rules, func(r aclsql.Rule, isNew bool) (aclsql.EntryKey, lazy) {
			return access.KeyOf(r), func() string { return "rule " + r.String() + untilText(ends[isNew].OfRule(r)) }
		})
	}
	return k
}

// lazy is text that is made only if it is printed.
type lazy func() string

func (l lazy) String() string { return l() }

func under(parents string) string {
	if parents == "" || parents == aclsql.All {
		return ""
	}
	return " under " + parents
}

func pair[E any, K comparable](t *totals, line func(string, ...any), removals bool, old, next []E, describe func(e E, isNew bool) (K, lazy)) {
	these, others := next, old
	if removals {
		these, others = old, next
	}
	if len(these) == 0 {
		return
	}
	counterpart := map[K]lazy{}
	for _, e := range others {
		key, text := describe(e, removals)
		counterpart[key] = text
	}
	for _, e := range these {
		switch key, text := describe(e, !removals); {
		case counterpart[key] == nil && removals:
			t.Removed++
			line("- %v", text)
		case counterpart[key] == nil:
			t.Added++
			line("+ %v", text)
		case !removals:
			t.Changed++
			line("~ %v (was: %v)", text, counterpart[key])
		}
	}
}
