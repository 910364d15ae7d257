package resolver

import (
	"strconv"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// The statements of a check return several kinds of row in shared columns. No
// other file looks at those columns.

// proof is what LoadRules says about the closures that it was given.
type proof struct {
	store.State
	missing                  bool   // acl_state has no row
	roleStamp, resourceStamp string // empty if the revision is the one it was given
}

// decodeRules puts each rule on its step of the path.
func decodeRules(rows []db.LoadRulesRow, roles, resources []string) ([]search.Resource, proof) {
	path, p := make([]search.Resource, len(resources)), proof{missing: true}
	for _, row := range rows {
		if row.Effect == "" {
			p = proof{
				State:     store.State{Revision: row.PlaceOrRevision, Schema: row.WhoOrSchema},
				roleStamp: row.PrivilegeOrRoleStamp, resourceStamp: row.AssertionOrResourceStamp.String,
			}
			continue
		}
		place, who := row.PlaceOrRevision, row.WhoOrSchema
		path[place].Add(search.Rule{
			Who: ranks[who], Allow: row.Effect == "allow", Role: roles[who], Resource: resources[place],
			Privilege: row.PrivilegeOrRoleStamp, Assertion: row.AssertionOrResourceStamp.String,
		})
	}
	return path, p
}

// link is one parent of a role. A role with none has one link, with no parent.
type link struct {
	role     search.RoleID
	parent   string
	position int64
}

// decodeExcerpt gives the entries to b, and returns the rest.
func decodeExcerpt(rows []db.LoadExcerptRow, b *search.Builder) (x *Excerpt, err error) {
	x, err = &Excerpt{rows: len(rows), links: make([]link, 0, 4)}, store.ErrNoState
	for _, row := range rows {
		switch row.Kind {
		case "role":
			l := link{role: b.Role(row.Name), parent: row.ResourceOrParent, position: row.PositionOrRevision}
			if x.links = append(x.links, l); l.parent != "" {
				b.Parent(l.role, l.parent, l.position)
			}
		case "resource":
			b.Resource(row.Name, row.ResourceOrParent)
		case "half renamed":
			b.HalfRenamed(search.Kind(row.ResourceOrParent), row.Name)
		case "state":
			x.Revision, x.manyPrivileges = row.PositionOrRevision, row.AssertionOrHint.Valid
			x.Schema, err = strconv.ParseInt(row.PrivilegeOrSchema, 10, 64)
		default:
			b.Rule(search.Rule{
				Allow: row.Kind == "allow", Role: row.Name, Resource: row.ResourceOrParent,
				Privilege: row.PrivilegeOrSchema, Assertion: row.AssertionOrHint.String,
			})
		}
	}
	return x, err
}
