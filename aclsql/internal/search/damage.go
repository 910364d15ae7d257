package search

import (
	"errors"
	"fmt"
)

// ErrDamaged is a question whose search would pass through what an unfinished
// statement left. It gets no answer, since the missing piece may be a deny.
// Other questions are not affected.
var ErrDamaged = errors.New("the policy needs repair")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s: `aclsql migrate --repair` lists the rows to mend", ErrDamaged, fmt.Sprintf(format, args...))
}

// HalfRenamed is the damage of a name that some rows have not followed.
func HalfRenamed(kind Kind, name string) error {
	return damaged("the %s %q is half renamed", kind, name)
}

// Sound fails with [ErrDamaged] if a search through the roles, from the resource, would meet damage.
func (p *Policy) Sound(roles []RoleID, at *Resource) error {
	if p.damage == nil {
		return nil
	}
	return p.findDamage(roles, at)
}

// damage is nil in a policy that has none, so that a check pays nothing for it.
type damage struct {
	roles     map[RoleID]error
	resources map[*Resource]error
}

func (p *Policy) damaged() *damage {
	if p.damage == nil {
		p.damage = &damage{map[RoleID]error{}, map[*Resource]error{}}
	}
	return p.damage
}

func (p *Policy) findDamage(roles []RoleID, at *Resource) error {
	for _, role := range roles {
		if err := p.damage.roles[role]; err != nil {
			return err
		}
	}
	for ; at != nil; at = at.Parent {
		if err := p.damage.resources[at]; err != nil {
			return err
		}
	}
	return nil
}
