package cli

import (
	"bytes"
	"encoding/json"

	"github.com/aclsql/acl/aclsql/policyfile"
)

// printWithAccess is print for data that points to d, if there is one. It writes the
// single changes one by one, since encoding millions at once would take gigabytes.
func (a *app) printWithAccess(data any, d *policyfile.AccessDiff, limit int, text func()) error {
	if !a.json || d == nil {
		return a.print(data, text)
	}
	whole := *d
	defer func() { *d = whole }()
	*d = firstGroups(whole, limit)
	d.Gained, d.Lost = nil, nil
	rest, err := json.MarshalIndent(data, "", "  ")
	if err != nil {
		return err
	}
	for _, list := range []struct {
		key     string
		changes []policyfile.AccessChange
	}{{`"gained": `, whole.Gained}, {`"lost": `, whole.Lost}} {
		// No name can look like this, as its line breaks and quotes are escaped.
		const indent = "\n    "
		head, tail, _ := bytes.Cut(rest, []byte(indent+list.key+"null"))
		rest = tail
		a.printf("%s%s%s[", head, indent, list.key)
		for i, c := range list.changes {
			item, err := json.MarshalIndent(c, indent[1:]+"  ", "  ")
			if err != nil {
				return err
			}
			if a.printf("%s  %s", indent, item); i < len(list.changes)-1 {
				a.printf(",")
			} else {
				a.printf(indent)
			}
		}
		a.printf("]")
	}
	a.printf("%s\n", rest)
	return nil
}
