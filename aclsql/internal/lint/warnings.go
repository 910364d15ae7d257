package lint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// Warnings finds names that are valid, and so are stored, but were probably meant as something
// else. Each is reported once. p may be part of a policy, whose other privileges are known.
func Warnings(p aclsql.Policy, known []string) []Finding {
	c := newNameCheck(p, known)
	for i := range p.Rules {
		r := &p.Rules[i]
		c.check(Name{OfRole, r.Role}, r)
		c.check(Name{OfResource, r.Resource}, r)
		c.check(Name{OfPrivilege, r.Privilege}, r)
		c.check(Name{OfAssertion, r.Assertion}, r)
	}
	for _, f := range p.Forbids {
		c.checkForbid(f)
	}
	for _, e := range p.Bundles {
		for _, member := range e.Privileges {
			c.check(Name{OfPrivilege, member}, nil)
		}
	}
	return c.findings
}

// nameCheck judges each name once, by what is usual among the names of its policy.
type nameCheck struct {
	policy     aclsql.Policy
	privileges map[string]bool     // all that are named
	members    map[string][]string // of each bundle
	words      map[string]int      // in how many privileges with a space each stands
	strays     int                 // how many privileges have a stray mark
	parents    map[Name]bool       // nil until needed
	denied     []string            // likewise: what the denies and forbids cover

	seen     map[Name]int // the index of a name's finding, or -1
	findings []Finding
}

func newNameCheck(p aclsql.Policy, known []string) *nameCheck {
	c := &nameCheck{policy: p, privileges: map[string]bool{}, members: map[string][]string{}, words: map[string]int{}, seen: map[Name]int{}}
	for _, name := range known {
		c.privileges[name] = true
	}
	for _, r := range p.Rules {
		c.privileges[r.Privilege] = true
	}
	for _, f := range p.Forbids {
		c.privileges[f.Privilege], c.privileges[cmp.Or(f.Unless, f.Privilege)] = true, true
	}
	for _, e := range p.Bundles {
		c.privileges[e.Name], c.members[e.Name] = true, e.Privileges
		for _, member := range e.Privileges {
			c.privileges[member] = true
		}
	}
	for name := range c.privileges {
		if words := strings.Fields(name); len(words) > 1 {
			for _, word := range append(policyindex.Distinct(words), " ") {
				c.words[word]++
			}
		}
		if stray(name) != "" {
			c.strays++
		}
	}
	return c
}

// find returns the finding for a name, or nil if it looks right, and whether the name has come up before.
func (c *nameCheck) find(name Name) (_ *Finding, again bool) {
	if name.Text == "" || name.Text == aclsql.All || (name.Of == OfRole || name.Of == OfResource) && !strings.Contains(name.Text, "*") {
		return nil, false
	}
	i, again := c.seen[name]
	if !again {
		i = -1
		if kind, why := c.judge(name); kind != "" {
			i, c.findings = len(c.findings), append(c.findings, Finding{Kind: kind, Message: fmt.Sprintf("the %s %q %s", name.Of, name.Text, why)})
		}
		c.seen[name] = i
	}
	if i < 0 {
		return nil, again
	}
	return &c.findings[i], again
}

// checkForbid takes a forbid for a deny, but a wrong unless only makes it stop more.
func (c *nameCheck) checkForbid(forbid aclsql.Forbid) {
	for i, name := range []Name{{OfRole, forbid.Role}, {OfResource, forbid.Resource}, {OfPrivilege, forbid.Privilege}, {OfPrivilege, forbid.Unless}} {
		widens := i < 3
		if f, again := c.find(name); f != nil && (!again || widens && !f.MayWiden) {
			shown := about(forbid)
			f.Rules, f.Forbid, f.MayWiden = shown.Rules, shown.Forbid, widens
		}
	}
}

// check takes a name with its rule, or with nil for the member of a bundle.
func (c *nameCheck) check(name Name, r *aclsql.Rule) {
	// A deny is the one to show, since what it was meant to stop stays allowed.
	switch f, again := c.find(name); {
	case f == nil:
	case r == nil && !again:
		f.Names, f.MayWiden = []Name{name}, c.isDenied(name.Text)
	case r == nil:
		f.MayWiden = f.MayWiden || c.isDenied(name.Text)
	case !again || !f.MayWiden && r.Effect == aclsql.EffectDeny:
		f.Rules, f.MayWiden = []aclsql.Rule{*r}, r.Effect == aclsql.EffectDeny
	}
}

// judge returns no kind for a name that looks right.
func (c *nameCheck) judge(name Name) (kind, why string) {
	switch text := name.Text; {
	case name.Of == OfAssertion:
		return c.judgeAssertion(text)
	case name.Of != OfPrivilege && c.isParent(name), name.Of == OfPrivilege && len(c.members[text]) > 0:
		return "", "" // it does cover others
	case strings.Contains(text, "*"):
		return LooksLikePattern, "is one name, not a pattern: " + map[string]string{
			OfRole:      "to cover several roles, give them a common parent",
			OfResource:  "a rule on a resource covers those under it, and ResourcePath finds it for a longer path",
			OfPrivilege: "to cover several privileges, put them in a bundle",
		}[name.Of]
	case stray(text) != "" && (c.strays < 3 || 2*c.strays < len(c.privileges)):
		why = stray(text)
		if meant := strings.ReplaceAll(strings.Trim(text, strayMarks), "..", "."); c.privileges[meant] && meant != text {
			why += fmt.Sprintf(", so it is not %q", meant)
		}
		return StrayPunctuation, why
	case c.isList(text):
		return LooksLikeList, "is one privilege, not a list: give each its own row, or write a list as [view, edit]"
	}
	return "", ""
}

const strayMarks = ".,;:"

// stray says how a name has a mark where none belongs, or returns "".
func stray(name string) string {
	switch {
	case strings.Trim(name, strayMarks) == "":
	case strings.TrimRight(name, strayMarks) != name:
		return fmt.Sprintf("ends with %q", name[len(name)-1:])
	case strings.TrimLeft(name, ".,;") != name:
		return fmt.Sprintf("starts with %q", name[:1])
	case strings.Contains(name, ".."):
		return "has two dots in a row"
	}
	return ""
}

func (c *nameCheck) isList(name string) bool {
	if len(strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(",;|，；、", r) })) > 1 {
		return true
	}
	parts := strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("/+&[]", r) })
	if len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return !c.privileges[part] && part != "-" && part != "and" }) {
		return true
	}
	// Some policies name their privileges as "edit posts". Then there are several, with words in common.
	words := strings.Fields(name)
	return len(words) > 1 && c.words[" "] < 3 && !slices.ContainsFunc(words, func(word string) bool { return c.words[word] > 1 })
}

var (
	// What spreadsheets, data frames and people put in a cell that has no value.
	placeholders = []string{"n/a", "n.a.", "na", "#n/a", "<na>", "nan", "null", "<null>", "(null)", "nil", "<nil>", "none", "(none)", "undefined", "no", "false", "0"}
	verbs        = []string{"view", "read", "list", "create", "add", "edit", "write", "update", "delete", "remove"}
)

func (c *nameCheck) judgeAssertion(name string) (kind, why string) {
	lower := strings.ToLower(name)
	switch {
	case slices.Contains(placeholders, lower), !strings.ContainsFunc(name, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }):
		return OddAssertion, "names a function that the application must register: for no assertion, leave it out"
	case slices.Contains(verbs, lower), c.privileges[name] && c.members[name] == nil && lower != "owner": // a usual name for both
		return OddAssertion, "looks like a privilege, and the rule does not cover it: give each privilege its own row"
	}
	return "", ""
}

func (c *nameCheck) isParent(name Name) bool {
	if c.parents == nil {
		c.parents = map[Name]bool{}
		for _, e := range c.policy.Roles {
			for _, parent := range e.Parents {
				c.parents[Name{OfRole, parent}] = true
			}
		}
		for _, e := range c.policy.Resources {
			c.parents[Name{OfResource, e.Parent}] = true
		}
	}
	return c.parents[name]
}

func (c *nameCheck) isDenied(privilege string) bool {
	if c.denied == nil {
		c.denied = append([]string{}, coveredBy(c.policy, aclsql.EffectDeny, c.members)...)
	}
	_, denied := slices.BinarySearch(c.denied, privilege)
	return denied
}

// coveredBy returns, in order, the privileges that the rules with an effect name, and all that those include.
// A forbid counts as a deny.
func coveredBy(p aclsql.Policy, effect aclsql.Effect, members map[string][]string) []string {
	var named []string
	for _, r := range p.Rules {
		if r.Effect == effect {
			named = append(named, r.Privilege)
		}
	}
	if effect == aclsql.EffectDeny {
		for _, f := range p.Forbids {
			named = append(named, f.Privilege)
		}
	}
	return policyindex.Distinct(policyindex.Reach(func(name string) []string { return members[name] }, named...))
}
