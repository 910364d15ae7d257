package inspector

import (
	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// tables holds the application's table that each bound entry comes from.
type tables map[aclsql.EntryKey]string

func (t tables) add(p *page, k aclsql.EntryKey) (err error) {
	if _, known := t[k]; !known {
		t[k], err = p.acl.BoundTable(p.ctx, k)
	}
	return err
}

// OfRule returns "" for a rule that was set by hand.
func (t tables) OfRule(r aclsql.Rule) string { return t[access.KeyOf(r)] }

// OfLink is OfRule for a role's link to a parent.
func (t tables) OfLink(role, parent string) string {
	return t[aclsql.EntryKey{Role: role, Parent: parent}]
}
