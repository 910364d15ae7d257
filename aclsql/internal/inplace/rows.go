package inplace

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Rows is some rows in place, as a copy would have them. Their parents and roles may be missing.
type Rows struct {
	Revision int64 // of the policy when they were read, if there are any
	ByName   map[string]*Row
}

// Row is one resource.
type Row struct {
	Name, Parent string
	Entries      []Entry
}

// Entry is a forbid or, if its Rule says that it is none, a rule.
type Entry struct {
	search.Forbid
	Table string // that it comes from
}

// Read reads those of some resources that are rows in place, and their ancestors in place.
func (d *Definitions) Read(ctx context.Context, q Querier, resources ...string) (Rows, error) {
	var (
		tables []*Table
		args   []any
		keys   []string
	)
	for _, t := range d.Tables {
		if some := t.Resource.Keys(resources); some != nil {
			slices.Sort(some)
			tables, keys = append(tables, t), slices.Compact(some)
			args = append(args, sqltext.JSONList(keys...))
		}
	}
	switch {
	case tables == nil:
		return Rows{}, nil
	case len(tables) == 1 && len(keys) == 1:
		return d.byKey(tables[0]).read(q.QueryPrepared(ctx, d.byKey(tables[0]).sql, keys[0]))
	}
	return d.byKeys(tables).read(q.QueryPrepared(ctx, d.byKeys(tables).sql, args...))
}

// ReadAll reads every row in place.
func (d *Definitions) ReadAll(ctx context.Context, q Querier) (Rows, error) {
	var arms []arm
	for _, t := range d.Tables {
		arms = append(arms, t.arms("r", source{from(t.Name, "r"), t.Where.On("r")})...)
	}
	if arms == nil {
		return Rows{}, nil
	}
	s := newStatement(arms)
	return s.read(q.QueryContext(ctx, s.sql))
}

func (s *statement) read(rows *sql.Rows, err error) (Rows, error) {
	if err != nil {
		return Rows{}, err
	}
	found := Rows{ByName: map[string]*Row{}}
	var closed []Entry
	err = scan(rows, func(columns []string) {
		number, revision, _ := strings.Cut(columns[0], " ")
		i, _ := strconv.Atoi(number)
		found.Revision, _ = strconv.ParseInt(revision, 10, 64)
		a, name, columns := &s.arms[i], columns[1], columns[2:]
		if a.own && columns[0] == "" { // with no parent it gives no resource
			return
		}
		row := found.ByName[name]
		if row == nil {
			row = &Row{Name: name}
			found.ByName[name] = row
		}
		if a.own {
			if row.Parent != "" && row.Parent != columns[0] { // a migration has let two rows have the key
				closed = append(closed, closing(name, a.Name))
			}
			row.Parent, columns = columns[0], columns[1:]
		}
		for i := range a.rules {
			var e Entry
			if e, columns = a.rules[i].entry(a.Name, name, columns); e.Role != "" {
				row.Entries = append(row.Entries, e)
			}
		}
	})
	for _, e := range closed {
		found.ByName[e.Resource].Entries = append(found.ByName[e.Resource].Entries, e)
	}
	now := search.FromUnix(time.Now().Unix())
	for name, row := range found.ByName {
		if row.merge(now); row.Parent == "" {
			delete(found.ByName, name)
		}
	}
	return found, err
}

func closing(resource, table string) Entry {
	return Entry{search.Forbid{Rule: search.Rule{Forbid: true, Role: search.All, Resource: resource, Privilege: search.All}}, table}
}

// entry reads [Rule.columns], and returns those after them. The role is empty if the row gives nothing.
func (r *Rule) entry(ownTable, resource string, columns []string) (e Entry, rest []string) {
	next := func() (column string) {
		column, columns = columns[0], columns[1:]
		return column
	}
	e.Rule = search.Rule{Allow: r.Effect == "allow", Forbid: r.Effect == "forbid", Role: next(), Resource: resource, Privilege: r.Privilege.Prefix}
	if e.Unless, e.Table = r.Unless, r.Table; r.Table == "" {
		e.Table = ownTable
	}
	valid := true
	if r.Privilege.Key != "" {
		e.Privilege = next()
		valid = e.Privilege != "" && len(e.Privilege) <= 1024 && utf8.ValidString(e.Privilege) && !strings.ContainsFunc(e.Privilege, unicode.IsControl)
	}
	if r.Until != "" {
		if text := next(); text != "~" {
			until, err := time.Parse(time.RFC3339, text)
			e.Until, valid = search.FromUnix(until.Unix()), valid && err == nil
		}
	}
	if r.Closes != "" && next() != "" {
		return closing(resource, e.Table), columns
	} else if !valid {
		return Entry{}, columns
	}
	return e, columns
}

// merge keeps one of the entries with the same names: a deny while it lasts, and otherwise the one that ends last.
// It leaves them in order of role, privilege and unless, with the forbids last.
func (r *Row) merge(now search.Moment) {
	rank := func(e Entry) int64 {
		const longest = 1 << 50
		rank := int64(e.Until)
		if e.Until == search.Never {
			rank = longest
		}
		if e.Allow || !e.Until.Ended(now) {
			rank += 2 * longest
		}
		if !e.Allow && !e.Until.Ended(now) {
			rank += 2 * longest
		}
		return rank
	}
	byNames := func(a, b Entry) int {
		if a.Rule.Forbid != b.Rule.Forbid {
			return map[bool]int{true: 1, false: -1}[a.Rule.Forbid]
		}
		return cmp.Or(strings.Compare(a.Role, b.Role), strings.Compare(a.Privilege, b.Privilege), strings.Compare(a.Unless, b.Unless))
	}
	slices.SortStableFunc(r.Entries, func(a, b Entry) int { return cmp.Or(byNames(a, b), cmp.Compare(rank(b), rank(a))) })
	r.Entries = slices.CompactFunc(r.Entries, func(a, b Entry) bool { return byNames(a, b) == 0 })
}

// Chain returns a resource and its ancestors for as long as they are among the rows, and the name that comes after them.
func (r Rows) Chain(resource string) (chain []*Row, stored string) {
	for row := r.ByName[resource]; row != nil && len(chain) < len(r.ByName); row = r.ByName[resource] {
		chain, resource = append(chain, row), row.Parent
	}
	return chain, resource
}
