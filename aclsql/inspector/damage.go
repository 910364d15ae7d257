package inspector

import (
	"cmp"

	"github.com/aclsql/acl/aclsql/internal/access"
)

// despiteDamage turns such an error into a notice: the rest of the page is
// still right, and is what the reader needs to mend the row.
func (p *page) despiteDamage(err error) error {
	if !access.IsDamage(err) {
		return err
	}
	p.Damage = cmp.Or(p.Damage, visible(err.Error()))
	return nil
}
