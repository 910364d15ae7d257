package search

import (
	"fmt"
	"slices"
)

// All stands for every role, resource or privilege.
const All = "*"

// Kind is what a name is the name of.
type Kind string

// The kinds.
const (
	KindRole     Kind = "role"
	KindResource Kind = "resource"
	KindBundle   Kind = "bundle"
)

// Ask is a question by name.
type Ask struct {
	Held                []string   // the roles of whoever asks; the last is searched first
	Self                string     // if set, a role that need not exist, and whose forbids are in reach too
	Only                [][]string // if set, the lists of a [Limit]
	Resource, Privilege string
	Path                bool // the resource need not be stored: see Starts
	Now                 Moment
}

// Roles returns the roles that a policy needs, with their ancestors, to answer.
func (ask Ask) Roles() []string {
	if ask.Self == "" {
		return ask.Held
	}
	return append(slices.Clip(ask.Held), ask.Self)
}

// UnknownError is a name that the policy lacks.
type UnknownError struct {
	Kind Kind
	Name string
}

func (e *UnknownError) Error() string { return fmt.Sprintf("unknown %s %q", e.Kind, e.Name) }

// Question looks up the names of a question.
func (p *Policy) Question(ask Ask) (Question, error) {
	roles, err := p.OrderOf(ask.Held, ask.Now)
	if err != nil {
		return Question{}, err
	}
	start := ask.Resource
	if ask.Path {
		starts := ask.Starts()
		i := slices.IndexFunc(starts, func(name string) bool { return p.resources[name] != nil })
		if i < 0 {
			return Question{}, &UnknownError{KindResource, ask.Resource}
		}
		start = starts[i]
	}
	at, err := p.Find(start)
	if err != nil {
		return Question{}, err
	}
	q := Question{Roles: roles, Resource: at, Privilege: ask.Privilege, Now: ask.Now, Limit: ask.Limit(p.bundles), Self: p.roles[ask.Self]}
	if err := p.Sound([]RoleID{q.Self}, nil); err != nil {
		return Question{}, err
	}
	return q, nil
}

// Find is [Policy.Resource] that fails for an unknown name or for damage.
func (p *Policy) Find(resource string) (*Resource, error) {
	at := p.Resource(resource)
	if at == nil {
		return nil, &UnknownError{KindResource, resource}
	}
	return at, p.Sound(nil, at)
}

// OrderOf is [Policy.Order] by name, that fails for an unknown name or for damage.
func (p *Policy) OrderOf(held []string, now Moment) ([]RoleID, error) {
	ids := make([]RoleID, len(held))
	for i, name := range held {
		var ok bool
		if ids[i], ok = p.Role(name); !ok {
			return nil, &UnknownError{KindRole, name}
		}
	}
	order := p.Order(make([]RoleID, 0, 4), now, ids...)
	return order, p.Sound(order, nil)
}
