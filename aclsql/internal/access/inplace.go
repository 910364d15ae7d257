package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/aclsql/acl/aclsql"
)

// TableInPlace returns the table whose rows have names like a resource's, or "". tables is by prefix.
func TableInPlace(tables map[string]string, resource string) string {
	for prefix, table := range tables {
		if strings.HasPrefix(resource, prefix) {
			return table
		}
	}
	return ""
}

// NotInThePast says why a row in place is unknown at a past time. It returns any other error as it is.
func NotInThePast(tables map[string]string, err error) error {
	if e, ok := errors.AsType[*aclsql.NameError](err); ok && errors.Is(e, aclsql.ErrUnknownResource) && TableInPlace(tables, e.Name) != "" {
		return fmt.Errorf("%w: the rows of the table %q are read in place, so their past is not recorded: ask about the resource above them", err, TableInPlace(tables, e.Name))
	}
	return err
}

// tableFor returns the table in which a rule must be set, or "" if it can be set by hand.
func (j Judge) tableFor(ctx context.Context, r aclsql.Rule) (string, error) {
	table, err1 := j.BoundTable(ctx, KeyOf(r))
	tables, err2 := j.TablesInPlace(ctx)
	return cmp.Or(table, TableInPlace(tables, r.Resource)), cmp.Or(err1, err2)
}
