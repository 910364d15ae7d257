package policyfile

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

// Read reads a policy file in YAML or JSON. A name is always the text that was
// typed, even if it looks like a number, a date or null.
//
// Read does not ask whether the roles and resources that the file refers to
// exist, since they may be in the database; [File.Apply] and [File.Snapshot] do.
func Read(ctx context.Context, src Source) (*File, error) {
	room := MaxBytes
	data, err := src.text(ctx, &room)
	if err != nil {
		return nil, err
	}
	root, err := parse(ctx, src.Name, data)
	if err != nil {
		return nil, err
	}
	d := document{
		builder: newBuilder(), file: src.Name,
		lists: map[node][]string{}, links: map[node][]link{}, assumed: map[node]map[string]bool{},
	}
	if root.Exists() && root.Kind() == yamltree.Scalar && strings.ContainsAny(root.Value(), ",;\t") {
		d.fail(d.at(root), "this is not YAML or JSON: for CSV or TSV, use `aclsql import`")
	} else if root.Exists() {
		top := d.fields(root, "the file", "roles", "resources", "rules", "bundles", "tests")
		for i, read := range []func(node){d.role, d.resource, d.rule, d.bundle, d.test} {
			d.each(top, i, read)
		}
	}
	if !d.full() {
		d.multiplyOut()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return d.finish()
}

// document reads the tree of one file. It never follows more levels than the
// format has, so aliases cannot send it round in circles.
type document struct {
	*builder
	file   string
	groups []ruleGroup

	// What was read from nodes with anchors, so that each alias costs nothing.
	lists   map[node][]string
	links   map[node][]link
	assumed map[node]map[string]bool
}

// ruleGroup is a rule or forbid with lists, not yet multiplied out.
type ruleGroup struct {
	at                           Position
	rule                         aclsql.Rule
	unless                       string
	until                        time.Time
	roles, resources, privileges []string
}

// maxGroups is how many rules wait to be multiplied out. Waiting spares the work
// for a short file that turns out to be too large, but takes more memory than the rules.
const maxGroups = 4096

// link is one parent of a role. until is zero if it has no end.
type link struct {
	parent string
	until  time.Time
}

func (d *document) role(n node) {
	e := d.fields(n, "a role", "name", "parents")
	if e == nil {
		return
	}
	var links []link
	name, rows := d.one(e, 0, false), 1
	if e.has(1) {
		links = d.parents(e.values[1])
	}
	if name == "" {
		return
	}
	for _, l := range links {
		rows += withTime(l.until)
	}
	if !d.reserve(e.at, rows) {
		return
	}
	if i, again := d.roles[name]; again {
		d.sameParents(e.at, i, links)
		return
	}
	i := d.addRole(e.at, name)
	for _, l := range links {
		if at := d.at(e.values[1]); l.parent != aclsql.All || d.name(at, "parents", l.parent, false) {
			d.addParent(at, i, l.parent, l.until)
		}
	}
}

// parents is [document.list] where a name may also be {name, until}.
func (d *document) parents(n node) []link {
	links, known := d.links[n]
	if known {
		return links
	}
	for item := range items(n) {
		var l link
		if item.Target().Kind() == yamltree.Mapping {
			e := d.fields(item, "a parent", "name", "until")
			l = link{d.one(e, 0, true), d.end(e, 1)}
		} else {
			l.parent = d.scalar(item, "parents", true)
		}
		if l.parent != "" {
			links = append(links, l)
		}
	}
	if worthKeeping(n) {
		d.links[n] = links
	}
	return links
}

// sameParents checks a second entry for a role against the first.
func (d *document) sameParents(at Position, role int, links []link) {
	first := d.policy.Roles[role]
	if !slices.EqualFunc(first.Parents, links, func(parent string, l link) bool { return parent == l.parent }) {
		d.fail(at, "role %q has other parents at %v", first.Name, d.roleAt[role])
		return
	}
	for _, l := range links {
		if other := d.ends[timedLink(first.Name, l.parent)]; !other.Equal(l.until) {
			d.fail(at, "role %q has the parent %q %s here, but %s at %v", first.Name, l.parent, lasting(l.until), lasting(other), d.roleAt[role])
		}
	}
}

func (d *document) bundle(n node) {
	e := d.fields(n, "a bundle", "name", "privileges")
	if e == nil {
		return
	}
	name := d.one(e, 0, false)
	if !d.required(e, 1) {
		return
	}
	at, members := d.at(e.values[1]), d.list(e.values[1], "privileges")
	if isEmptyList(e.values[1]) {
		// Emptying a bundle by mistake would lift every deny that is set through it.
		d.fail(at, "privileges is an empty list: name at least one; to remove a bundle, leave it out and prune")
	}
	if name == "" || !d.reserve(e.at, 1+len(members)) {
		return
	}
	if slices.Contains(members, aclsql.All) {
		d.name(at, "privileges", aclsql.All, false)
	}
	if i, again := d.bundles[name]; again {
		if first := d.policy.Bundles[i].Privileges; !slices.Equal(first, members) && !slices.Equal(distinct(first), distinct(members)) {
			d.fail(e.at, "bundle %q has other privileges at %v", name, d.bundleAt[i])
		}
		return
	}
	i := d.addBundle(e.at, name)
	for _, member := range members {
		d.addMember(at, i, member)
	}
}

func (d *document) resource(n node) {
	e := d.fields(n, "a resource", "name", "parent")
	if e == nil {
		return
	}
	name, parent := d.one(e, 0, false), aclsql.All
	if e.has(1) {
		parent = d.one(e, 1, true)
	}
	if name != "" && parent != "" && d.reserve(e.at, 1) {
		d.addResource(e.at, name, parent)
	}
}

func (d *document) rule(n node) {
	e := d.fields(n, "a rule", "effect", "role", "resource", "privilege", "assertion", "until", "unless")
	if e == nil {
		return
	}
	g := ruleGroup{at: e.at, until: d.end(e, 5)}
	rows := withTime(g.until)
	for i, names := range []*[]string{&g.roles, &g.resources, &g.privileges} {
		switch n, field := e.values[i+1], e.keys[i+1]; {
		case !d.required(e, i+1):
		case isEmptyList(n):
			d.fail(d.at(n), `%s is an empty list: name at least one, or write "*" for all`, field)
		default:
			*names = d.list(n, field)
		}
		rows = min(rows*len(*names), MaxRows+1)
	}
	g.rule.Assertion, g.unless = d.optional(e, 4), d.optional(e, 6)
	g.rule.Effect = d.effect(e.at, "effect", d.one(e, 0, true))
	if d.reserve(e.at, rows) && d.fitsEffect(e.at, g.rule, g.unless) {
		d.groups = append(d.groups, g)
	}
	if len(d.groups) == maxGroups {
		d.multiplyOut()
	}
}

// effect returns "" after an error, or for the "" of an earlier one.
func (b *builder) effect(at Position, field, text string) aclsql.Effect {
	effect, choice := aclsql.Effect(strings.ToLower(strings.TrimSpace(text))), "allow, deny or forbid"
	if field == "expect" { // an answer, which is deny also when a forbid gives it
		choice = "allow or deny"
	}
	if effect == aclsql.EffectAllow || effect == aclsql.EffectDeny || effect == aclsql.EffectForbid && field != "expect" {
		return effect
	}
	if text != "" {
		b.fail(at, "%s: %w %.60q: it must be %s", field, aclsql.ErrInvalidEffect, text, choice)
	}
	return ""
}

func (d *document) multiplyOut() {
	for _, g := range d.groups {
		if len(g.resources) == 0 || len(g.privileges) == 0 {
			continue
		}
		r := g.rule
		for _, r.Role = range g.roles {
			for _, r.Resource = range g.resources {
				for _, r.Privilege = range g.privileges {
					d.addRuleOrForbid(g.at, r, g.unless, g.until)
				}
			}
		}
	}
	d.groups = d.groups[:0]
}
