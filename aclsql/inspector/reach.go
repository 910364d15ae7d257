package inspector

import (
	"errors"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// heirs adds to found the role and those that inherit from it, until found has more than most.
func (p *page) heirs(role string, found map[string]bool, most int) error {
	if _, err := p.acl.Check(p.ctx, access.Request(role, aclsql.All, aclsql.All)); errors.Is(err, aclsql.ErrUnknownRole) {
		return nil // a dangling rule
	}
	for queue := []string{role}; len(queue) > 0 && len(found) <= most; queue = queue[1:] {
		if found[queue[0]] {
			continue
		}
		children, err := p.acl.RoleChildren(p.ctx, queue[0], aclsql.Page{Limit: most + 1})
		if err != nil {
			return err
		}
		found[queue[0]], queue = true, append(queue, children...)
	}
	return nil
}
