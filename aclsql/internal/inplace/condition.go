package inplace

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Condition writes SQL for which rows one asker has one privilege on. Stored resources that give
// the same answers form a group, and a row must be under one of a group and meet that group's term.
type Condition struct {
	*Definitions
	Policy   *search.Policy
	Question search.Question // about All
	Parents  []Parent        // at least those under Root below which a row could be allowed, each once
	Likes    []string        // resources that Policy has
	Hopeful  bool            // assertions go the asker's way, and not against it
	Root     string          // keep only the rows at or below this

	Including func(privilege string) (bundles []string, err error)
	HasMany   func(prefix string, many int) (bool, error) // whether more stored resources than that have it

	roles, askers []string          // in search order, and those whose forbids are in reach
	hints         map[Name][]string // the keys of all the stored parents that a name may have, if they are not dense
	failed        error
}

// Parent is a stored resource, and the place in Likes of one that has the same answers.
type Parent struct {
	Name string
	Like int
}

func (c *Condition) begin() {
	c.roles, c.hints = c.Policy.Names(c.Question.Roles), map[Name][]string{}
	if c.askers = c.roles; !slices.Contains(c.Question.Roles, c.Question.Self) {
		c.askers = append(slices.Clip(c.roles), c.Policy.Names([]search.RoleID{c.Question.Self})...)
	}
}

// Anywhere reports whether a row could be allowed though the asker has no allow on any stored resource above it but All.
// Forbids further down only take away, so if not, Parents needs only what is in reach of such an allow.
func (c *Condition) Anywhere(t *Table) bool {
	c.begin()
	return !c.walk([]level{{t, "r"}}, true, func(levels []level, _ Name) term {
		return c.decide(levels, c.answersAt(c.Question, unlessesOf(levels)))
	}).is(no)
}

// On returns the condition on the row of a table that has an alias.
func (c *Condition) On(t *Table, row string) (string, error) {
	cond := c.term(t, row).withHint()
	return withoutSigns(cond), c.failed
}

func (c *Condition) term(t *Table, row string) term {
	if c.begin(); !c.Question.Limit.Admits(c.Question.Privilege) {
		return no
	}
	return c.walk([]level{{t, row}}, c.TableOf(c.Root) == nil, c.underStored)
}

// Names returns, in order, the first n names with a prefix after one, among the rows that meet the condition.
func (c *Condition) Names(ctx context.Context, q Querier, t *Table, prefix, after string, n int) (names []string, err error) {
	cond := c.term(t, "r")
	if c.failed != nil || cond.is(no) {
		return nil, c.failed
	}
	cond.hint = cmp.Or(cond.hint, c.hintThroughParents(t, "r"))
	err = texts(ctx, q, func(row []string) { names = append(names, row[0]) }, sqltext.Fill("SELECT DISTINCT "+asText("$name")+
		" FROM $from WHERE $cond AND $name > ?1 AND instr($name, ?2) = 1 ORDER BY 1 LIMIT ?3", "$name", t.Resource.On("r"), "$from", from(t.Name, "r"), "$cond", cond.withHint()), after, prefix, n)
	return names, err
}

// hintThroughParents finds rows under rows from the top down. That suits a list of them all, but a
// query for the children of one row would pay for it, so other conditions have no such hint.
func (c *Condition) hintThroughParents(t *Table, row string) string {
	up := c.above(t.Parents[0])
	if len(t.Parents) > 1 || up == nil {
		return ""
	}
	hint := c.hintThroughParents(up, row+"p")
	if len(up.Parents) == 1 && len(c.hints[up.Parents[0]]) > 0 {
		hint = up.Parents[0].hint(row+"p", c.hints[up.Parents[0]])
	}
	if hint == "" {
		return ""
	}
	return t.Parents[0].Key.On(row) + " IN (" + spelt(up.Resource.key(row+"p"), from(up.Name, row+"p")) + " WHERE " + hint + ")"
}

// walk is the term for the last of some levels and all above it. stored gives that for each way to a stored resource.
func (c *Condition) walk(levels []level, inRoot bool, stored func([]level, Name) term) term {
	l := levels[len(levels)-1]
	terms := []term{holds(l.Where.On(l.row))}
	if !inRoot && c.TableOf(c.Root) == l.Table {
		terms, inRoot = append(terms, l.Resource.hinted(l.row, l.Resource.Keys([]string{c.Root}))), true
	}
	var ways, earlierAreNull []term
	for _, parent := range l.Parents {
		way := no
		if up := c.above(parent); up != nil {
			row := fmt.Sprint("acl_", len(levels))
			if above := c.walk(append(slices.Clip(levels), level{up, row}), inRoot, stored); !above.is(no) {
				way = term{sql: fmt.Sprintf("EXISTS (SELECT 1 FROM %s WHERE %s AND %s)", from(up.Name, row), up.hasKey(row, parent.key(l.row)), above.sql)}
			}
		} else if inRoot {
			way = stored(levels, parent)
		}
		ways = append(ways, and(append(slices.Clip(earlierAreNull), way)...))
		if parent.Key == "" {
			break
		}
		isNull := parent.Key.On(l.row) + " IS NULL"
		earlierAreNull = append(earlierAreNull, term{sql: "(" + isNull + ")", hint: isNull})
	}
	return and(append(terms, anyOf(slices.DeleteFunc(ways, no.is)))...)
}

func unlessesOf(levels []level) (names []string) {
	for _, l := range levels {
		for _, r := range l.Rules {
			if r.Unless != "" {
				names = append(names, r.Unless)
			}
		}
	}
	return names
}

// group is the keys of the stored parents under which rows have one term.
type group struct {
	term
	keys []string
}

// underStored is the term for rows whose last level has a stored parent of some name.
func (c *Condition) underStored(levels []level, name Name) term {
	groups := c.groups(levels, name)
	row, terms, all := levels[len(levels)-1].row, []term{}, []string{}
	for _, g := range groups {
		all = append(all, g.keys...)
	}
	// One list is the best hint. If that is too long, some groups' terms may have one, and the lists of the others be short.
	dense := c.dense(name, len(all))
	unhinted := 0
	for _, g := range groups {
		if g.hint == "" {
			unhinted += len(g.keys)
		}
	}
	listed := dense && unhinted < len(all) && !c.dense(name, unhinted)
	for _, g := range groups {
		in := name.in(row, g.keys)
		if listed && g.hint == "" {
			in.hint = name.hint(row, g.keys)
		}
		terms = append(terms, and(in, g.term))
	}
	t := anyOf(terms)
	if !dense {
		t, c.hints[name] = term{sql: t.sql, hint: name.hint(row, all)}, all
	}
	return t
}

// dense reports whether so many parents are such a share of all that reading the table is as quick as an index, or quicker.
func (c *Condition) dense(name Name, n int) bool {
	const few, share = 64, 16
	if n <= few {
		return false
	}
	sparse, err := c.HasMany(name.Prefix, share*n)
	c.failed = cmp.Or(c.failed, err)
	return !sparse
}

func (c *Condition) groups(levels []level, name Name) (groups []*group) {
	unlesses, byAnswers := unlessesOf(levels), map[string]*group{}
	groupAt := func(resource string) *group {
		q, err := c.Question, error(nil)
		if q.Resource, err = c.Policy.Find(resource); err != nil { // through damage a check allows nothing either
			return &group{term: no}
		}
		q.Roles = q.Concerned()
		a := c.answersAt(q, unlesses)
		if byAnswers[a.key()] == nil {
			t := c.decide(levels, a)
			if !slices.ContainsFunc(groups, func(g *group) bool { return g.is(t) }) {
				groups = append(groups, &group{term: t})
			}
			byAnswers[a.key()] = groups[slices.IndexFunc(groups, func(g *group) bool { return g.is(t) })]
		}
		return byAnswers[a.key()]
	}
	byLike := make([]*group, len(c.Likes))
	for _, p := range c.Parents {
		if key, ok := name.keyFor(p.Name); ok {
			if byLike[p.Like] == nil {
				byLike[p.Like] = groupAt(c.Likes[p.Like])
			}
			byLike[p.Like].keys = append(byLike[p.Like].keys, key)
		}
	}
	groups = slices.DeleteFunc(groups, func(g *group) bool { return g.is(no) })
	slices.SortStableFunc(groups, func(a, b *group) int { return len(b.keys) - len(a.keys) }) // the likeliest first
	return groups
}
