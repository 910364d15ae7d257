// Package inplace reads the application's own rows where they are, by definitions that package bind has stored.
//
// It assumes nothing of the tables, which a migration may have changed since. It only reads.
package inplace

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Definitions is stored as JSON, so a released field keeps its name and meaning. It is safe for concurrent use.
type Definitions struct {
	Tables []*Table `json:"tables,omitempty"`
	Labels []Label  `json:"labels,omitempty"`

	// The copied tables that give one resource for each row, for conditions. Each is as
	// a table whose rows have no rule, and have that stored resource for their parent.
	Copied []*Table `json:"copied,omitempty"`

	stored     string
	statements sync.Map // see statement
}

// Table is the rows of one table that are resources, and all the rules on them.
type Table struct {
	Name     string `json:"name"`
	Resource Name   `json:"resource"`
	Integer  bool   `json:"integer,omitempty"` // the key is the rowid
	Where    Expr   `json:"where,omitempty"`
	Parents  []Name `json:"parents"` // the first that is not NULL counts; one that is in place has exactly that table's prefix
	Rules    []Rule `json:"rules,omitempty"`
}

// Rule is the rule or forbid that each row of a table gives.
type Rule struct {
	Table    string `json:"table,omitempty"` // empty for the row that it is on
	Resource Name   `json:"resource"`

	Effect    string `json:"effect"`
	Role      Name   `json:"role"`
	Privilege Name   `json:"privilege"`
	Unless    string `json:"unless,omitempty"`
	Until     Expr   `json:"until,omitempty"` // ISO 8601 in UTC, '~' for never, and '' if it is no time
	Where     Expr   `json:"where,omitempty"`

	// Closes is true of a row whose deny or forbid a copy would have refused. Then nobody may do anything.
	Closes Expr `json:"closes,omitempty"`
}

// Parse reads what was stored, which is "" if there is nothing.
func Parse(stored string) (*Definitions, error) {
	d := &Definitions{stored: stored}
	if stored == "" {
		return d, nil
	}
	return d, json.Unmarshal([]byte(stored), d)
}

// Same reports whether two say the same.
func (d *Definitions) Same(other *Definitions) bool { return d == other || d.stored == other.stored }

// TableOf returns the table whose prefix a name has, or nil.
func (d *Definitions) TableOf(resource string) *Table {
	for _, t := range d.Tables {
		if strings.HasPrefix(resource, t.Resource.Prefix) {
			return t
		}
	}
	return nil
}

// Named returns the table that a condition can be written for.
func (d *Definitions) Named(table string) (*Table, error) {
	all := slices.Concat(d.Tables, d.Copied)
	if i := slices.IndexFunc(all, func(t *Table) bool { return sqltext.SameName(t.Name, table) }); i >= 0 {
		return all[i], nil
	}
	which := "the last bind gave none; after an upgrade, bind again"
	if len(all) > 0 {
		which = "those are " + sqltext.Join(all, ", ", func(t *Table) string { return t.Name })
	}
	return nil, fmt.Errorf("%q is not a bound table with one resource for each row: %s", table, which)
}

// StoredParents returns the names of the stored resources that the rows of a table can be under, directly or through other rows.
func (d *Definitions) StoredParents(t *Table) (names []Name) {
	for _, parent := range t.Parents {
		if up := d.above(parent); up != nil {
			names = append(names, d.StoredParents(up)...)
		} else {
			names = append(names, parent)
		}
	}
	return names
}

// Cuts returns the names that a path with the table's prefix could be cut to. No stored resource may have
// one, or a question about a missing row would get its answer.
func (t *Table) Cuts() []string {
	return search.Ask{Resource: t.Resource.Prefix + "x", Path: true}.Starts()[1:]
}

// Constants returns the fixed names in the entries: of roles, of stored resources and of privileges,
// and the privileges of the forbids among those.
func (d *Definitions) Constants() (roles, resources, privileges, forbidden []string) {
	add := func(list *[]string, n Name) {
		if n.Key == "" && n.Prefix != search.All && n.Prefix != "" {
			*list = append(*list, n.Prefix)
		}
	}
	for _, t := range d.Tables {
		for _, parent := range t.Parents {
			add(&resources, parent)
		}
		for _, r := range t.Rules {
			add(&roles, r.Role)
			add(&privileges, r.Privilege)
			if add(&privileges, Name{Prefix: r.Unless}); r.Effect == "forbid" {
				add(&forbidden, r.Privilege)
			}
		}
	}
	return roles, resources, privileges, forbidden
}
