package search

import "fmt"

// All stands for every role, resource or privilege.
const All = "*"

// Kind is what a name is the name of.
type Kind string

// The kinds.
const (
	KindRole     Kind = "role"
	KindResource Kind = "resource"
)

// Ask is a question by name.
type Ask struct {
	Held                []string // the roles of whoever asks; the last is searched first
	Resource, Privilege string
}

// UnknownError is a name that the policy lacks.
type UnknownError struct {
	Kind Kind
	Name string
}

func (e *UnknownError) Error() string { return fmt.Sprintf("unknown %s %q", e.Kind, e.Name) }

// Question looks up the names of a question.
func (p *Policy) Question(ask Ask) (Question, error) {
	roles, err := p.OrderOf(ask.Held)
	if err != nil {
		return Question{}, err
	}
	at, err := p.Find(ask.Resource)
	if err != nil {
		return Question{}, err
	}
	return Question{Roles: roles, Resource: at, Privilege: ask.Privilege}, nil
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
func (p *Policy) OrderOf(held []string) ([]RoleID, error) {
	ids := make([]RoleID, len(held))
	for i, name := range held {
		var ok bool
		if ids[i], ok = p.Role(name); !ok {
			return nil, &UnknownError{KindRole, name}
		}
	}
	order := p.Order(make([]RoleID, 0, 4), ids...)
	return order, p.Sound(order, nil)
}
