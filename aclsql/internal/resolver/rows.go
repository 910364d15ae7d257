package resolver

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// The statements of a check return several kinds of row in shared columns. No
// other file looks at those columns.

// state identifies what a statement saw.
type state struct {
	store.State
	bundles int64 // their own revision
}

const noBundles = 0

// proof is what LoadRules says about the closures that it was given. If the
// revision is the one that it was given, it says no more than that and the schema.
type proof struct {
	state
	roleStamp, resourceStamp string
}

// decodeRules returns the rules and forbids, each with its place on the path.
func decodeRules(rows []db.LoadRulesRow, roles, resources []string) (rules []placedRule, p proof, err error) {
	rules, err = make([]placedRule, 0, max(len(rows)-1, 0)), store.ErrNoState
	for _, row := range rows {
		if effect := row.EffectOrBundles; effect == "allow" || effect == "deny" || effect == "forbid" {
			rules = append(rules, placed(effect, roles, row.WhoOrSchema, resources, row.PlaceOrRevision, row.PrivilegeOrRoleStamp, row.AssertionOrResourceStamp.String))
			continue
		}
		p = proof{roleStamp: row.PrivilegeOrRoleStamp, resourceStamp: row.AssertionOrResourceStamp.String}
		p.Revision, p.Schema = row.PlaceOrRevision, row.WhoOrSchema
		p.bundles, err = strconv.ParseInt(cmp.Or(row.EffectOrBundles, "0"), 10, 64)
	}
	return rules, p, err
}

// decodeRead is decodeRules for ReadRules.
func decodeRead(rows []db.ReadRulesRow, roles, resources []string) (rules []placedRule, s store.State, err error) {
	rules, err = make([]placedRule, 0, max(len(rows)-1, 0)), store.ErrNoState
	for _, row := range rows {
		if row.Effect == "" {
			s.Revision = row.PlaceOrRevision
			s.Schema, err = strconv.ParseInt(row.RoleOrSchema, 10, 64)
		} else if who := slices.Index(roles, row.RoleOrSchema); who >= 0 {
			rules = append(rules, placed(row.Effect, roles, int64(who), resources, row.PlaceOrRevision, row.Privilege, row.Assertion.String))
		}
	}
	return rules, s, err
}

// placedRule is a forbid or, if its Rule says that it is none, a rule.
type placedRule struct {
	place int64
	search.Forbid
}

func placed(effect string, roles []string, who int64, resources []string, place int64, privilege, assertionOrUnless string) placedRule {
	r := search.Rule{Who: ranks[who], Allow: effect == "allow", Forbid: effect == "forbid", Role: roles[who], Resource: resources[place], Privilege: privilege}
	if r.Forbid {
		return placedRule{place, search.Forbid{Rule: r, Unless: assertionOrUnless}}
	}
	r.Assertion = assertionOrUnless
	return placedRule{place, search.Forbid{Rule: r}}
}

// link is one parent of a role. A role with none has one link, with no parent.
type link struct {
	role     search.RoleID
	parent   string
	position int64
	until    search.Moment
}

// decodeExcerpt gives the entries to b, and returns the rest.
func decodeExcerpt(rows []db.LoadExcerptRow, b *search.Builder) (x *Excerpt, err error) {
	x, err = &Excerpt{rows: len(rows), links: make([]link, 0, 4)}, store.ErrNoState
	for _, row := range rows {
		if until := row.UntilOrHint; until != "" && row.Kind != "state" {
			x.ends = append(x.ends, tables.Until(until))
		}
		switch row.Kind {
		case "role":
			l := link{b.Role(row.Name), row.ResourceOrParent, row.PositionOrRevision, tables.Until(row.UntilOrHint)}
			if x.links = append(x.links, l); l.parent != "" {
				b.Parent(l.role, l.parent, l.position, l.until)
			}
		case "resource":
			b.Resource(row.Name, row.ResourceOrParent)
		case "half renamed":
			b.HalfRenamed(search.Kind(row.ResourceOrParent), row.Name)
			x.halfRenamed = true
		case "forbid":
			b.Forbid(search.Forbid{Unless: row.AssertionOrBundles.String, Rule: search.Rule{
				Role: row.Name, Resource: row.ResourceOrParent, Privilege: row.PrivilegeOrSchema, Until: tables.Until(row.UntilOrHint),
			}})
		case "state":
			var errs [2]error
			x.state = &state{State: store.State{Revision: row.PositionOrRevision}}
			x.Schema, errs[0] = strconv.ParseInt(row.PrivilegeOrSchema, 10, 64)
			x.bundles, errs[1] = strconv.ParseInt(row.AssertionOrBundles.String, 10, 64)
			x.manyPrivileges, err = row.UntilOrHint != "", cmp.Or(errs[:]...)
		default:
			b.Rule(search.Rule{
				Allow: row.Kind == "allow", Role: row.Name, Resource: row.ResourceOrParent,
				Privilege: row.PrivilegeOrSchema, Assertion: row.AssertionOrBundles.String, Until: tables.Until(row.UntilOrHint),
			})
		}
	}
	return x, err
}

func decodeBundles(rows []db.LoadBundlesRow) (bundles search.Bundles, revision int64) {
	bundles = search.Bundles{}
	for _, row := range rows {
		if row.Bundle == "" {
			revision = row.Revision
		} else {
			bundles.Add(row.Bundle, row.Privilege)
		}
	}
	return bundles, revision
}

func decodeBundleChanges(lines string) *bundleChanges {
	c := &bundleChanges{made: map[int64]int{}, last: map[string]int{}}
	for place, line := range strings.Split(lines, "\n") {
		revision, bundle, _ := strings.Cut(line, " ")
		c.revision, _ = strconv.ParseInt(revision, 10, 64) // with none it is noBundles, which no cached bundle has
		c.made[c.revision], c.last[bundle] = place, place
	}
	return c
}
