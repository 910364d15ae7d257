package policyfile

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// ReadCasbin is [Casbin.Read] for a policy that has no "*".
func ReadCasbin(ctx context.Context, srcs ...Source) (*File, error) {
	return Casbin{}.Read(ctx, srcs...)
}

// Casbin says what only the model of a Casbin policy could tell.
type Casbin struct {
	Star Star // with the zero value, "*" is an error
}

// Star is what a value that is just "*" means.
type Star string

// The meanings.
const (
	StarAll     Star = "all"     // it matches every name, as with keyMatch
	StarLiteral Star = "literal" // it matches only a request for "*", so its line is skipped
)

// Read reads Casbin's policy files, or its table casbin_rule as the sqlite3 shell prints it, as one policy:
//
//	p, SUBJECT, [DOMAIN,] OBJECT, ACTION[, EFFECT]   allows the role SUBJECT the privilege ACTION on the resource OBJECT
//	g, MEMBER, GROUP[, DOMAIN]                       gives the role MEMBER the parent GROUP
//
// The effect deny gives a forbid. With a domain, the resource is DOMAIN/OBJECT and the group is
// DOMAIN/GROUP. Any other form is an error. Applying the file makes the roles and resources
// that are missing. Those that are stored keep their parents, which [File.Policy] does not have.
func (o Casbin) Read(ctx context.Context, srcs ...Source) (*File, error) {
	if o.Star != "" && o.Star != StarAll && o.Star != StarLiteral {
		return nil, fmt.Errorf(`"*" can mean %s or %s, and not %q`, StarAll, StarLiteral, o.Star)
	}
	c := &casbin{Casbin: o, tables: newTables(), links: map[timed]bool{}, first: map[string]casbinLine{}, domains: map[string]Position{}, held: map[[2]string]bool{}, doubted: map[string]bool{}}
	if err := c.readAll(ctx, srcs, c.read); err != nil {
		return nil, err
	}
	c.addDomains()
	return c.finish()
}

type casbin struct {
	Casbin
	*tables
	links   map[timed]bool
	first   map[string]casbinLine // of each kind, which sets its form
	doubted map[string]bool

	// Lines with a domain wait until all the domains are known.
	waiting []casbinLine
	domains map[string]Position
	held    map[[2]string]bool // a domain, and a name that has rules or members in it
}

// casbinLine has a g line's group for its object.
type casbinLine struct {
	at                                            Position
	kind, subject, domain, object, action, effect string
}

const casbinForms = `only "p, sub, [dom,] obj, act[, eft]" and "g, member, group[, dom]" can be read`

func (c *casbin) line(at Position, kind string, values []string) {
	l, names := casbinLine{at: at, kind: kind}, values
	if last := cellAt(names, len(names)-1); kind == "p" && slices.Contains([]string{"allow", "deny", "forbid"}, strings.ToLower(last)) {
		l.effect, names = last, names[:len(names)-1]
	}
	switch least := map[string]int{"p": 3, "g": 2}[kind]; {
	case least == 0:
		c.fail(at, "a line that starts with %.60q: %s", kind, casbinForms)
	case len(names) < least:
		c.fail(at, "a %s line with too few values: %s", kind, casbinForms)
	case len(names) > least+1:
		c.fail(at, "a %s line with %d values, as with a priority or a condition: %s", kind, len(values), casbinForms)
	case l.effect != "" && l.effect != "allow" && l.effect != "deny":
		c.fail(at, "Casbin takes the effect %q for neither allow nor deny: write one of those in lower case, or remove the line", l.effect)
	case slices.ContainsFunc(names, func(name string) bool { return !c.name(at, "value", name, true) }):
	case kind == "g":
		l.subject, l.object, l.domain = names[0], names[1], cellAt(names, 2)
		c.take(l, names)
	default:
		l.subject, l.object, l.action = names[0], names[len(names)-2], names[len(names)-1]
		if len(names) > least {
			l.domain = names[1]
		}
		c.take(l, names)
	}
}

func (c *casbin) take(l casbinLine, names []string) {
	first, met := c.first[l.kind]
	if !met {
		first, c.first[l.kind] = l, l
	}
	switch star := slices.Contains(names, aclsql.All); {
	case (first.domain == "") != (l.domain == "") || (first.effect == "") != (l.effect == ""):
		c.fail(l.at, "this %s line has other columns than the one at %v, and a model has one form for them all", l.kind, first.at)
	case l.kind == "g" && (l.subject == aclsql.All || l.object == aclsql.All):
		c.fail(l.at, `"*" cannot be a member or a group: write it as the subject of p lines`)
	case star && c.Star == "":
		c.fail(l.at, `"*" would mean all here, but is a plain name in Casbin unless the model says otherwise: say which with --star all or --star literal`)
	case star && c.Star == StarLiteral:
		c.doubt(l.at, `skipped, since a literal "*" matches no other name`)
	case l.domain == "":
		c.doubtPatterns(l, names)
		c.add(l, l.subject, l.object, aclsql.All)
	case c.reserve(l.at, 1):
		c.doubtPatterns(l, names)
		c.waiting, c.held[[2]string{l.domain, map[string]string{"p": l.subject, "g": l.object}[l.kind]}] = append(c.waiting, l), true
		if l.domain != aclsql.All && c.domains[l.domain].Line == 0 {
			c.domains[l.domain] = l.at
		}
	}
}

// add takes the names that a line has here.
func (c *casbin) add(l casbinLine, role, object, parent string) {
	if l.kind == "g" {
		c.link(l.at, role, object)
		return
	}
	if role != aclsql.All {
		c.mentionRole(l.at, role)
	}
	c.mentionResource(l.at, parent, aclsql.All)
	c.mentionResource(l.at, object, parent)
	if r := (aclsql.Rule{Effect: aclsql.EffectAllow, Role: role, Resource: object, Privilege: l.action}); c.reserve(l.at, 1) {
		if l.effect == "deny" {
			r.Effect = aclsql.EffectForbid
		}
		c.addRuleOrForbid(l.at, r, "", time.Time{})
	}
}

func (c *casbin) link(at Position, role, parent string) {
	member := c.mentionRole(at, role)
	c.mentionRole(at, parent)
	if link := timedLink(role, parent); role != parent && !c.links[link] && c.reserve(at, 1) {
		c.links[link] = true
		c.addParent(at, member, parent, time.Time{})
	}
}

func (c *casbin) mentionResource(at Position, name, parent string) {
	if _, known := c.resources[name]; !known && name != aclsql.All && c.reserve(at, 1) {
		c.addResource(at, name, parent)
		if parent == aclsql.All {
			c.partial.resources[name] = true
		}
	}
}

// addDomains gives each domain its own resources and groups, so that what is held in one reaches no other.
func (c *casbin) addDomains() {
	if c.waiting == nil || !c.domainsAreApart() {
		return
	}
	all := slices.Sorted(maps.Keys(c.domains))
	for _, l := range c.waiting {
		in := []string{l.domain}
		if l.domain == aclsql.All {
			if in = all; !c.doubted[aclsql.All] {
				c.doubted[aclsql.All] = true
				c.note(l.at, `the domain "*" is read as each of the %d that the input names, and covers no other`, len(all))
			}
		}
		for _, domain := range in {
			role, object := l.subject, domain+"/"+l.object
			if role != aclsql.All && (c.held[[2]string{domain, role}] || c.held[[2]string{aclsql.All, role}]) {
				role = domain + "/" + role
				c.link(l.at, l.subject, role)
			}
			if l.object == aclsql.All {
				c.add(l, role, domain, aclsql.All)
			} else {
				c.add(l, role, object, domain)
			}
		}
	}
	if l := c.first["p"]; l.domain != "" {
		c.note(l.at, `read as "p, sub, dom, obj, act": ask about the resource DOMAIN/OBJECT, such as %.80q`, l.domain+"/"+l.object)
	}
}

// domainsAreApart refuses what would make one name of two, or put a domain's rules outside it.
func (c *casbin) domainsAreApart() bool {
	before := len(c.errs)
	inADomain := func(at Position, what, name string) {
		for i := range len(name) {
			if name[i] == '/' && c.domains[name[:i]].Line > 0 {
				c.fail(at, "the %s %.60q could be taken for a name in the domain %.60q: rename one of them", what, name, name[:i])
			}
		}
	}
	for domain, at := range c.domains {
		inADomain(at, "domain", domain)
	}
	for _, l := range c.waiting {
		inADomain(l.at, "subject", l.subject)
	}
	for i, e := range c.policy.Roles {
		inADomain(c.roleAt[i], "subject", e.Name)
	}
	if p, g := c.first["p"], c.first["g"]; p.kind != "" && p.domain == "" {
		c.fail(g.at, "this g line has a domain, and the p line at %v has none: %s", p.at, casbinForms)
	} else if len(c.domains) == 0 {
		c.fail(cmp.Or(p.at, g.at), `every domain is "*", so there is none to read: remove that column`)
	}
	return len(c.errs) == before
}

var (
	pathPattern = regexp.MustCompile(`/:\w|\{[^{}]*\}`)
	expression  = regexp.MustCompile(`\br\d?[._](sub|obj|act|dom)|==|!=|&&|\|\|| [<>]=? `)
	regular     = regexp.MustCompile(`\||^\^|\$$|\[.+\]|\\[dw.]|\.\+`)
)

// doubtPatterns notes, once, each value that a function in Casbin's model would have matched. Those with a * are for [File.Warnings].
func (c *casbin) doubtPatterns(l casbinLine, names []string) {
	for _, name := range names {
		what := "an address range"
		switch _, err := netip.ParsePrefix(name); {
		case err == nil:
		case expression.MatchString(name):
			what = "an expression"
		case pathPattern.MatchString(name), regular.MatchString(name):
			what = "a pattern"
		default:
			continue
		}
		if key := name + "\n" + l.effect; !c.doubted[key] {
			c.doubted[key] = true
			c.doubt(l.at, "%.60q looks like %s, but here it is one name and matches no other%s", name, what, map[string]string{"deny": ", so this deny may stop nobody"}[l.effect])
		}
	}
}
