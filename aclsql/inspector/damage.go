package inspector

import (
	"cmp"
	"errors"

	"github.com/aclsql/acl/aclsql/internal/search"
)

// isDamage reports whether a question got no answer because of a dangling row.
func isDamage(err error) bool { return errors.Is(err, search.ErrDamaged) }

// despiteDamage turns such an error into a notice: the rest of the page is
// still right, and is what the reader needs to mend the row.
func (p *page) despiteDamage(err error) error {
	if !isDamage(err) {
		return err
	}
	p.Damage = cmp.Or(p.Damage, visible(err.Error()))
	return nil
}
