package resolver

import (
	"context"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// Excerpt is as much of the policy as some questions need, from one state of the database.
type Excerpt struct {
	*search.Policy
	*state
	links          []link
	ends           []search.Moment // of its stored links, rules and forbids
	rows           int             // how many it took
	manyPrivileges bool
	halfRenamed    bool // some name is, anywhere in the policy
}

// NoPrivilege matches only the rules for [search.All]. It also loads an excerpt
// that is wanted for its hierarchies, not its rules.
const NoPrivilege = ""

// LoadFor is Load for whoever asks.
func (r *Resolver) LoadFor(ctx context.Context, q store.Queries, ask search.Ask, resources []string) (*Excerpt, error) {
	return r.Load(ctx, q, ask.Roles(), resources, ask.Privilege, slices.Concat(ask.Only...)...)
}

// Load loads, from one state, what decides privilege for any of the roles on any of the
// resources, and the bundles that limits name. With [search.All] it serves for any privilege.
func (r *Resolver) Load(ctx context.Context, q store.Queries, roles, resources []string, privilege string, limits ...string) (x *Excerpt, err error) {
	err = withRows(ctx, q, resources, func(rows appRows) (err error) {
		x, err = r.load(ctx, q, rows, roles, resources, privilege, limits...)
		return err
	})
	return x, err
}

func (r *Resolver) load(ctx context.Context, q store.Queries, app appRows, roles, resources []string, privilege string, limits ...string) (*Excerpt, error) {
	if privilege != NoPrivilege && app.lifts() {
		privilege = search.All
	}
	rows, err := q.LoadExcerpt(ctx, db.LoadExcerptParams{
		Roles:     sqltext.JSONList(append(slices.Clip(roles), search.All)...),
		Resources: sqltext.JSONList(append(slices.Clip(app.stored(resources)), search.All)...),
		Privilege: privilege,
	})
	if err != nil {
		return nil, err
	}
	b := search.NewBuilder(len(roles)+3, len(resources)+1)
	x, err := decodeExcerpt(rows, b)
	if err != nil {
		return nil, err
	}
	r.latest.Store(x.Revision)
	r.manyPrivileges.Store(x.manyPrivileges && x.bundles == noBundles)
	if err := app.confirm(ctx, q, x.State); err != nil {
		return nil, err
	}
	app.addTo(b)
	var bundles search.Bundles
	if privilege != NoPrivilege && x.bundles != noBundles {
		if bundles, err = r.bundlesAt(ctx, q, x.state, append(b.Privileges(privilege), limits...)); err != nil {
			return nil, err
		}
	}
	x.Policy = b.Build(bundles)
	return x, nil
}

// LoadAll loads the whole policy. It needs a transaction.
func LoadAll(ctx context.Context, q store.Queries) (*search.Policy, error) {
	p, err := tables.Export(ctx, q.Queries)
	if err != nil {
		return nil, err
	}
	half, err := q.ListHalfRenamed(ctx)
	if err != nil {
		return nil, err
	}
	b := builderOf(p)
	for _, h := range half {
		b.HalfRenamed(search.Kind(h.Kind), h.NewName)
	}
	return b.Build(bundlesOf(p)), nil
}

// Build makes a policy that is in no database ready to search.
func Build(p change.Policy) *search.Policy { return builderOf(p).Build(bundlesOf(p)) }

func builderOf(p change.Policy) *search.Builder {
	b := search.NewBuilder(len(p.Roles), len(p.Resources))
	for _, e := range p.Roles {
		id := b.Role(e.Name)
		for i, parent := range e.Parents {
			b.Parent(id, parent, int64(i), p.LinkEnds[change.Link{Role: e.Name, Parent: parent}])
		}
	}
	for _, e := range p.Resources {
		b.Resource(e.Name, e.Parent)
	}
	for _, r := range p.Rules {
		b.Rule(search.Rule{Allow: r.Effect == "allow", Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Assertion: r.Assertion, Until: r.Until})
	}
	for _, f := range p.Forbids {
		b.Forbid(search.Forbid{Rule: search.Rule{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Until: f.Until}, Unless: f.Unless})
	}
	return b
}

func bundlesOf(p change.Policy) search.Bundles {
	bundles := search.Bundles{}
	for _, e := range p.Bundles {
		for _, privilege := range e.Privileges {
			bundles.Add(e.Name, privilege)
		}
	}
	return bundles
}
