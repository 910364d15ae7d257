package resolver

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// cached loads the rules between two cached closures, and reports whether they still hold.
func (r *Resolver) cached(ctx context.Context, q store.Queries, rows appRows, ask search.Ask, roles, resources *closure) (_ search.Question, fresh bool, err error) {
	wanted := ask
	if rows.lifts() {
		wanted.Privilege = everyPrivilege
	}
	rules, at, err := r.readThrough(ctx, q, wanted, roles, resources)
	if at == nil && err == nil {
		rules, at, err = r.probe(ctx, q, wanted, roles, resources)
	}
	if at == nil || err != nil {
		return search.Question{}, false, err
	}
	if err := rows.confirm(ctx, q, at.State); err != nil {
		return search.Question{}, false, err
	}
	chain, _ := rows.Chain(ask.Resource)
	for i, row := range chain {
		for _, e := range row.Entries {
			if who := slices.Index(roles.names, e.Role); who >= 0 {
				e.Who = ranks[who]
				rules = append(rules, placedRule{int64(i - len(chain)), e.Forbid})
			} else if e.Role == ask.Self && e.Rule.Forbid {
				return search.Question{}, false, nil // the closure does not say whether that role exists
			}
		}
	}

	others, lifts := slices.Concat(ask.Only...), hasUnless(rules)
	for i := range rules {
		if name := rules[i].Privilege; name != search.All && (lifts || name != ask.Privilege && ask.Privilege != search.All) {
			others = append(others, name)
		}
	}
	bundles, err := r.bundlesAt(ctx, q, at, others)
	if err != nil {
		return search.Question{}, false, err
	}
	// Only the steps of the path that have rules can matter to a check.
	slices.SortFunc(rules, func(a, b placedRule) int { return cmp.Compare(b.place, a.place) })
	var step *search.Resource
	for len(rules) > 0 {
		below, place := new(search.Resource), rules[0].place
		for ; len(rules) > 0 && rules[0].place == place; rules = rules[1:] {
			if rules[0].Bundle = bundles[rules[0].Privilege]; rules[0].Rule.Forbid {
				below.AddForbid(rules[0].Forbid)
			} else {
				below.Add(rules[0].Rule)
			}
		}
		below.Link(step)
		step = below
	}
	n := len(roles.names)
	return search.Question{Roles: ranks[:n], Self: ranks[n], Resource: step, Privilege: ask.Privilege, Now: ask.Now, Limit: ask.Limit(bundles)}, true, nil
}

// everyPrivilege makes ReadRules and LoadRules return the rules for any privilege. It is no name.
const everyPrivilege = "\n"

func hasUnless(rules []placedRule) bool {
	for i := range rules {
		if rules[i].Unless != "" {
			return true
		}
	}
	return false
}

// askers returns the roles whose forbids are in reach, also as JSON: those of c, and then self.
func (c *closure) askers(self string) ([]string, string) {
	if self == "" || slices.Contains(c.names, self) {
		return c.names, c.list
	}
	names := append(slices.Clip(c.names), self)
	return names, sqltext.JSONList(names...)
}

// ranks is the search order of roles that are numbered by their place in it.
var ranks = func() (r [maxPairs + 1]search.RoleID) {
	for i := range search.RoleID(maxPairs + 1) {
		r[i] = i
	}
	return r
}()

// readThrough is the quick way, and returns no state where that does not apply.
func (r *Resolver) readThrough(ctx context.Context, q store.Queries, ask search.Ask, roles, resources *closure) ([]placedRule, *state, error) {
	at := roles.confirmed.Load()
	if at.Revision != r.latest.Load() || *at != *resources.confirmed.Load() {
		return nil, nil, nil
	}
	// Reading a rule costs about a quarter of probing a pair.
	n, err := resources.countRules(ctx, q, at, ask.Now)
	if err != nil || n.Rules >= min(manyRules, 4*int64(len(roles.names)*(len(resources.names)-1))+4) {
		return nil, nil, err
	}
	askers, list := roles.names, ""
	if n.Forbids || (store.State{Revision: n.Revision, Schema: n.SchemaID}) != at.State {
		askers, list = roles.askers(ask.Self)
	}
	rows, err := q.ReadRules(ctx, db.ReadRulesParams{Askers: list, Resources: resources.list, Roles: roles.lines, Privilege: ask.Privilege, Now: ask.Now.Unix()})
	if err != nil {
		return nil, nil, err
	}
	rules, seen, err := decodeRead(rows, askers, resources.names)
	if err != nil || seen != at.State {
		r.latest.Store(seen.Revision)
		return nil, nil, err
	}
	return rules, at, nil
}

// probe returns no state if the closures no longer hold.
func (r *Resolver) probe(ctx context.Context, q store.Queries, ask search.Ask, roles, resources *closure) ([]placedRule, *state, error) {
	askers, list := roles.askers(ask.Self)
	arg := db.LoadRulesParams{Askers: list, Roles: roles.list, Resources: resources.list, Privilege: ask.Privilege, Now: ask.Now.Unix()}
	arg.ByKey = ask.Privilege != search.All && ask.Privilege != everyPrivilege && r.manyPrivileges.Load()
	// Unless both were confirmed in one state, the stamps are needed whatever it is now.
	at := roles.confirmed.Load()
	if arg.Revision = at.Revision; *at != *resources.confirmed.Load() {
		arg.Revision = rand.Int64() // any value that is not the revision
	}
	rows, err := q.LoadRules(ctx, arg)
	if err != nil {
		return nil, nil, err
	}
	rules, proof, err := decodeRules(rows, askers, resources.names)
	if err != nil {
		return nil, nil, err
	}
	r.latest.Store(proof.Revision)
	fresh := proof.Schema == at.Schema
	if proof.Revision != arg.Revision {
		at = new(proof.state)
		fresh = roles.confirm(at, proof.roleStamp) && resources.confirm(at, proof.resourceStamp)
	}
	if !fresh || arg.ByKey && (at.bundles != noBundles || hasUnless(rules)) {
		return nil, nil, nil
	}
	return rules, at, nil
}

// manyRules is more than are ever read through.
const manyRules = 256

// ruleCount is how many rules a path had, up to manyRules, which is only a hint.
// That it had no forbid holds for as long as the state does.
type ruleCount struct {
	db.CountRulesRow
	when search.Moment
}

// countRules counts again after a write, but at most once a second.
func (c *closure) countRules(ctx context.Context, q store.Queries, at *state, now search.Moment) (*ruleCount, error) {
	if old := c.rules.Load(); old != nil && (old.Revision == at.Revision || old.when == now) {
		return old, nil
	}
	row, err := q.CountRules(ctx, db.CountRulesParams{Resources: c.list, MaxRows: manyRules})
	if errors.Is(err, sql.ErrNoRows) {
		return nil, store.ErrNoState
	} else if err != nil {
		return nil, err
	}
	n := &ruleCount{row, now}
	c.rules.Store(n)
	return n, nil
}
