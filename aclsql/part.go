package aclsql

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
	"github.com/aclsql/acl/db"
)

// part is as much of the policy as some questions need, from one state of the database.
type part struct {
	*search.Policy
	rows             []db.LoadPartRow
	revision, cookie int64
}

// noPrivilege loads a part that is wanted for its hierarchies, not its rules.
const noPrivilege = ""

var errNoState = fmt.Errorf("%w: acl_state is empty: restore the database from a backup", ErrSchema)

// loadPart loads, in one statement, what decides privilege for any of the roles
// on any of the resources. With All it serves for any privilege.
func (a *ACL) loadPart(ctx context.Context, q store.Queries, roles, resources []string, privilege string) (*part, error) {
	rows, err := q.LoadPart(ctx, db.LoadPartParams{
		Roles:     tables.JSONList(append(roles[:len(roles):len(roles)], All)...),
		Resources: tables.JSONList(append(resources[:len(resources):len(resources)], All)...),
		Privilege: privilege,
	})
	if err != nil {
		return nil, err
	}
	p := &part{rows: rows}
	stated := false
	b := search.NewBuilder(len(roles)+3, len(resources)+1)
	for _, row := range rows {
		switch row.Kind {
		case "role":
			if id := b.Role(row.Name); row.Other != "" {
				b.Parent(id, row.Other, row.Number)
			}
		case "resource":
			b.Resource(row.Name, row.Other)
		case "state":
			p.revision, stated = row.Number, true
			a.manyPrivileges.Store(row.Assertion.Valid)
			if p.cookie, err = strconv.ParseInt(row.Privilege, 10, 64); err != nil {
				return nil, err
			}
		default:
			b.Rule(searchRule(Rule{Effect(row.Kind), row.Name, row.Other, row.Privilege, row.Assertion.String}))
		}
	}
	if !stated {
		return nil, errNoState
	}
	if err := q.Trust(ctx, p.cookie); err != nil {
		return nil, err
	}
	if p.Policy, err = b.Build(); err != nil {
		return nil, damaged(err)
	}
	return p, nil
}

// load is loadPart for a caller that needs no other statement.
func (a *ACL) load(ctx context.Context, roles, resources []string, privilege string) (p *part, err error) {
	err = a.query(ctx, func(ctx context.Context, q store.Queries) error {
		p, err = a.loadPart(ctx, q, roles, resources, privilege)
		return err
	})
	return p, err
}

func damaged(err error) error {
	return errors.Join(errors.New("the policy was changed past its triggers and needs repair"), err)
}

// question looks the names of k up in p.
func question(p *search.Policy, k ask) (search.Question, error) {
	roles, err := searchOrder(p, k.held)
	if err != nil {
		return search.Question{}, err
	}
	at := p.Resource(k.resource)
	if at == nil {
		return search.Question{}, unknownResource(k.resource)
	}
	return search.Question{Roles: roles, Resource: at, Privilege: k.privilege}, nil
}

func searchOrder(p *search.Policy, held []string) ([]search.RoleID, error) {
	ids := make([]search.RoleID, len(held))
	for i, name := range held {
		var ok bool
		if ids[i], ok = p.Role(name); !ok {
			return nil, unknownRole(name)
		}
	}
	return p.Order(make([]search.RoleID, 0, 4), ids...), nil
}

func searchRule(r Rule) search.Rule {
	return search.Rule{Allow: r.Effect == EffectAllow, Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Assertion: r.Assertion}
}

func build(p change.Policy) (*search.Policy, error) {
	b := search.NewBuilder(len(p.Roles), len(p.Resources))
	for _, e := range p.Roles {
		id := b.Role(e.Name)
		for i, parent := range e.Parents {
			b.Parent(id, parent, int64(i))
		}
	}
	for _, e := range p.Resources {
		b.Resource(e.Name, e.Parent)
	}
	for _, r := range p.Rules {
		b.Rule(searchRule(Rule{Effect(r.Effect), r.Role, r.Resource, r.Privilege, r.Assertion}))
	}
	return b.Build()
}
