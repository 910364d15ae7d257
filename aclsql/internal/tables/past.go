package tables

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/db"
)

// ErrNoHistory is exported by package aclsql.
var ErrNoHistory = errors.New("the history does not cover that time")

// factKey is a key of acl_internal_facts.
type factKey struct{ kind, role, parent, resource, bundle, privilege string }

func (a factKey) compare(b factKey) int {
	switch {
	case a.role != b.role:
		return strings.Compare(a.role, b.role)
	case a.resource != b.resource:
		return strings.Compare(a.resource, b.resource)
	}
	return cmp.Or(strings.Compare(a.bundle, b.bundle), strings.Compare(a.privilege, b.privilege))
}

// ExportAt is Export as it would have been at a time.
func ExportAt(ctx context.Context, q *db.Queries, at time.Time) (change.Policy, error) {
	if why, err := uncovered(ctx, q, at); err != nil {
		return change.Policy{}, err
	} else if why != "" {
		return change.Policy{}, fmt.Errorf("%w (%s): %s", ErrNoHistory, at.UTC().Format(time.RFC3339Nano), why)
	}
	seq, err := store.LastSeqAt(ctx, q, at.UnixMilli())
	if err != nil {
		return change.Policy{}, err
	}
	seen, err := q.ListSeen(ctx)
	if err != nil {
		return change.Policy{}, err
	}
	facts := make(map[factKey]string, len(seen))
	for _, f := range seen {
		facts[factKey{f.Kind, f.Role, f.Parent, f.Resource, f.Bundle, f.Privilege}] = f.Value
	}
	undo, err := q.ListUndo(ctx, seq)
	if err != nil {
		return change.Policy{}, err
	}
	for _, u := range undo {
		key := factKey{u.Kind, u.Role, u.Parent, u.Resource, u.Bundle, u.Privilege}
		if u.Kind == "forbid" && u.Bundle == "" { // an entry has the unless only in its values
			_, key.bundle = SplitForbid(cmp.Or(u.OldValue.String, u.NewValue.String))
		}
		if u.OldValue.Valid {
			facts[key] = u.OldValue.String
		} else {
			delete(facts, key)
		}
	}
	return policyOf(facts)
}

// uncovered says why the policy at a time is not known, or returns "".
func uncovered(ctx context.Context, q *db.Queries, at time.Time) (string, error) {
	periods, err := q.ListPeriods(ctx)
	ms, text := at.UnixMilli(), func(ms int64) string { return time.UnixMilli(ms).UTC().Format(time.RFC3339Nano) }
	i := slices.IndexFunc(periods, func(p db.ListPeriodsRow) bool { return !p.Ends.Valid || ms < p.Ends.Int64 })
	switch {
	case err != nil:
		return "", err
	case len(periods) == 0:
		return "it is off, and covers no time at all", nil
	case at.After(time.Now()):
		return "that is in the future", nil
	case i < 0:
		return "it has been off since " + text(periods[len(periods)-1].Ends.Int64), nil
	case ms < periods[i].Begins && i == 0:
		return "it begins at " + text(periods[0].Begins), nil
	case ms < periods[i].Begins:
		return "it has a gap from " + text(periods[i-1].Ends.Int64) + " to " + text(periods[i].Begins), nil
	}
	if twice, err := q.ClockPassedTwice(ctx, ms); twice || err != nil {
		return "the clock was set back, and passed that time twice", err
	}
	if !periods[i].Ends.Valid {
		if missed, err := q.HasMissedAChange(ctx); missed || err != nil {
			return "it has missed a change, as it does if a trigger of yours ends in RAISE(IGNORE) or RAISE(FAIL): start it again", err
		}
	}
	return "", nil
}

func policyOf(facts map[factKey]string) (p change.Policy, err error) {
	moment := func(text string) search.Moment {
		if text == "" {
			return search.Never
		}
		t, failed := time.Parse(time.RFC3339, text)
		err = cmp.Or(err, failed)
		return search.FromUnix(t.Unix())
	}
	until := func(key factKey) search.Moment {
		key.kind = "expiry"
		return moment(facts[key])
	}
	position := func(key factKey) int64 {
		n, failed := strconv.ParseInt(facts[key], 10, 64)
		err = cmp.Or(err, failed)
		return n
	}
	links := map[string][]factKey{}
	var bundles []db.AclBundle
	for _, key := range slices.SortedFunc(maps.Keys(facts), factKey.compare) {
		switch key.kind {
		case "role":
			p.Roles = append(p.Roles, change.Role{Name: key.role})
		case "parent":
			links[key.role] = append(links[key.role], key)
		case "resource":
			p.Resources = append(p.Resources, change.Resource{Name: key.resource, Parent: facts[key]})
		case "rule":
			r := change.Rule{Key: change.Key{Role: key.role, Resource: key.resource, Privilege: key.privilege}, Until: until(key)}
			r.Effect, r.Assertion, _ = strings.Cut(facts[key], " if ")
			p.Rules = append(p.Rules, r)
		case "forbid":
			end, unless := SplitForbid(facts[key])
			p.Forbids = append(p.Forbids, change.Forbid{
				ForbidKey: change.ForbidKey{Role: key.role, Resource: key.resource, Privilege: key.privilege, Unless: unless}, Until: moment(end),
			})
		case "bundle":
			bundles = append(bundles, db.AclBundle{Bundle: key.bundle, Privilege: key.privilege})
		}
	}
	for i, role := range p.Roles {
		slices.SortFunc(links[role.Name], func(a, b factKey) int { return cmp.Compare(position(a), position(b)) })
		for _, key := range links[role.Name] {
			p.Roles[i].Parents = append(p.Roles[i].Parents, key.parent)
			p.SetLinkEnd(change.Link{Role: key.role, Parent: key.parent}, until(key))
		}
	}
	p.Bundles = bundleEntries(bundles)
	slices.SortFunc(p.Forbids, change.Forbid.Compare)
	return p, err
}

// SplitForbid reads the value of a forbid in the history: "forbid until TIME unless PRIVILEGE".
func SplitForbid(value string) (until, unless string) {
	value, unless, _ = strings.Cut(value, " unless ")
	_, until, _ = strings.Cut(value, " until ")
	return until, unless
}

// History reads a page of entries, by the index that should find the fewest.
func History(ctx context.Context, q *db.Queries, p db.ListHistoryParams) ([]db.AclInternalHistory, error) {
	switch {
	case p.Role != "" && p.Role != search.All || p.Role != "" && p.Resource == "":
		own, err := q.ListHistoryByRole(ctx, db.ListHistoryByRoleParams{
			Role: p.Role, Resource: p.Resource, Actor: p.Actor, After: p.After, Before: p.Before, MaxRows: p.MaxRows})
		if err != nil || p.Resource != "" {
			return own, err
		}
		members, err := q.ListHistoryByParent(ctx, db.ListHistoryByParentParams{
			Role: p.Role, Actor: p.Actor, After: p.After, Before: p.Before, MaxRows: p.MaxRows})
		both := slices.Concat(own, members)
		slices.SortFunc(both, func(a, b db.AclInternalHistory) int { return cmp.Compare(b.Seq, a.Seq) })
		if p.MaxRows >= 0 && int64(len(both)) > p.MaxRows {
			both = both[:p.MaxRows]
		}
		return both, err
	case p.Resource != "":
		return q.ListHistoryByResource(ctx, db.ListHistoryByResourceParams{
			Role: p.Role, Resource: p.Resource, Actor: p.Actor, After: p.After, Before: p.Before, MaxRows: p.MaxRows})
	case p.Actor != "":
		return q.ListHistoryByActor(ctx, db.ListHistoryByActorParams{Actor: p.Actor, After: p.After, Before: p.Before, MaxRows: p.MaxRows})
	}
	return q.ListHistory(ctx, p)
}
