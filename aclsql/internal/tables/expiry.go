package tables

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/sqltext"
	"github.com/aclsql/acl/db"
)

// Until reads a column that has Unix seconds, or "" for no end.
func Until(column string) search.Moment {
	if column == "" {
		return search.Never
	}
	seconds, _ := strconv.ParseInt(column, 10, 64) // SQLite wrote the number
	return search.FromUnix(seconds)
}

func storedTime(m search.Moment) string { return m.Time().Format(time.RFC3339) }

// setRuleTime is for a rule that has just been set, and that had a time if had.
func setRuleTime(ctx context.Context, q *db.Queries, r change.Rule, had bool) error {
	switch {
	case r.Until != search.Never:
		return written(q.SetRuleExpiry(ctx, db.SetRuleExpiryParams{Role: r.Role, Resource: r.Resource, Privilege: r.Privilege, Until: storedTime(r.Until)}))
	case !had:
		return nil
	}
	// Setting a rule that had ended has dropped its time already.
	if err := q.DeleteRuleExpiry(ctx, db.DeleteRuleExpiryParams(r.Key)); err != nil {
		return err
	}
	return gone(q.HasRuleExpiry(ctx, db.HasRuleExpiryParams(r.Key)))
}

func setParentTime(ctx context.Context, q *db.Queries, role, parent string, old, until search.Moment) error {
	switch until {
	case old:
		return nil
	case search.Never:
		return written(q.DeleteParentExpiry(ctx, db.DeleteParentExpiryParams{Role: role, Parent: parent}))
	}
	return written(q.SetParentExpiry(ctx, db.SetParentExpiryParams{Role: role, Parent: parent, Until: storedTime(until)}))
}

// Expiry is the time of a link to a parent or, with no parent, of a rule or forbid.
type Expiry struct {
	Until search.Moment
	change.Key
	Parent string
	Forbid bool
	Unless string
}

// Compare orders by time and role, and puts a role's links before its rules, and a rule before the forbids beside it.
func (e Expiry) Compare(o Expiry) int {
	rank := map[bool]int{true: 1}
	return cmp.Or(cmp.Compare(e.Until, o.Until), strings.Compare(e.Role, o.Role),
		strings.Compare(e.Resource, o.Resource), strings.Compare(e.Privilege, o.Privilege), strings.Compare(e.Parent, o.Parent),
		rank[e.Forbid]-rank[o.Forbid], strings.Compare(e.Unless, o.Unless))
}

// Expiries returns at most n of those after one, in order. A role or resource
// other than "" keeps only its own. It needs a transaction.
func Expiries(ctx context.Context, q *db.Queries, role, resource string, after Expiry, n int64) (found []Expiry, err error) {
	add := func(until int64, role, resource, privilege, parent string) {
		found = append(found, Expiry{Until: search.FromUnix(until), Key: change.Key{Role: role, Resource: resource, Privilege: privilege}, Parent: parent})
	}
	forbids, failed := timedForbids(ctx, q, role, resource, after, n)
	for _, f := range forbids {
		found = append(found, Expiry{f.Until, change.Key{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege}, "", true, f.Unless})
	}
	if role != "" || resource != "" {
		var rows []db.GetExpiriesRow
		rows, err = q.GetExpiries(ctx, db.GetExpiriesParams{Role: role, Resource: resource})
		for _, r := range rows {
			if resource == "" || r.Resource == resource {
				add(r.Until, r.Role, r.Resource, r.Privilege, r.Parent)
			}
		}
	} else {
		rules, err1 := q.ListRuleExpiries(ctx, db.ListRuleExpiriesParams{
			After: after.Until.Unix(), Role: after.Role, Resource: after.Resource, Privilege: after.Privilege, MaxRows: n,
		})
		parent := after.Parent
		if after.Resource != "" {
			parent = afterEveryName
		}
		links, err2 := q.ListParentExpiries(ctx, db.ListParentExpiriesParams{After: after.Until.Unix(), Role: after.Role, Parent: parent, MaxRows: n})
		for _, r := range rules {
			add(r.Until, r.Role, r.Resource, r.Privilege, "")
		}
		for _, l := range links {
			add(l.Until, l.Role, "", "", l.Parent)
		}
		err = cmp.Or(err1, err2)
	}
	found = slices.DeleteFunc(found, func(e Expiry) bool { return e.Compare(after) <= 0 })
	slices.SortFunc(found, Expiry.Compare)
	if n != NoLimit {
		found = found[:min(int64(len(found)), n)]
	}
	return found, cmp.Or(err, failed)
}

// timedForbids returns enough of the forbids that have an end for a page of Expiries.
func timedForbids(ctx context.Context, q *db.Queries, role, resource string, after Expiry, n int64) (found []change.Forbid, err error) {
	switch {
	case role != "":
		found, err = forbidEntries(q.GetForbidsOfRoles(ctx, sqltext.JSONList(role)))
	case resource != "":
		found, err = forbidEntries(q.GetForbidsOnResources(ctx, sqltext.JSONList(resource)))
	default:
		if n != NoLimit {
			n++ // the first may be after itself
		}
		return forbidEntries(q.ListForbidExpiries(ctx, db.ListForbidExpiriesParams{
			After: after.Until.Unix(), Role: after.Role, Resource: after.Resource, Privilege: after.Privilege, Unless: after.Unless, MaxRows: n,
		}))
	}
	return slices.DeleteFunc(found, func(f change.Forbid) bool { return f.Until == search.Never || resource != "" && f.Resource != resource }), err
}

// RemoveEnded deletes the rules, links and forbids that have ended, and counts them.
func RemoveEnded(ctx context.Context, q *db.Queries, now search.Moment) (int64, error) {
	rules, err := q.DeleteEndedRules(ctx, now.Unix())
	if err != nil {
		return 0, err
	}
	links, err := q.DeleteEndedParents(ctx, now.Unix())
	if err != nil {
		return 0, err
	}
	forbids, err := q.DeleteEndedForbids(ctx, now.Unix())
	return rules + links + forbids, err
}
