package inspector

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

type expiriesView struct {
	WithEnded bool
	Rows      []expiryRow
	Pager     pager
}

type expiryRow struct {
	aclsql.Expiry
	Effect aclsql.Effect // of a forbid, or of a rule that has not ended
	Ended  bool
	Table  string
}

func (p *page) expiries() (string, any, error) {
	p.Title = "Expiries"
	v, of := expiriesView{WithEnded: p.query.Has("ended")}, paging{"after", "expiries", "list", 2 * pageSize}
	at := aclsql.ExpiryPage{Limit: of.size + 1}
	if parts := strings.Split(p.query.Get(of.key), "\n"); len(parts) == 5 || len(parts) == 6 {
		seconds, _ := strconv.ParseInt(parts[0], 10, 64)
		at.After = aclsql.Expiry{Until: time.Unix(seconds, 0), Role: parts[1], Parent: parts[2], Resource: parts[3], Privilege: parts[4]}
		if len(parts) == 6 {
			at.After.Forbid, at.After.Unless = true, parts[5]
		}
	} else if !v.WithEnded {
		at.After.Until = p.now.Add(time.Second)
	}
	found, err := p.acl.Expiries(p.ctx, at)
	if err != nil {
		return "", nil, err
	}
	found, v.Pager = turn(p, of, found, func(e aclsql.Expiry) string {
		parts := []string{strconv.FormatInt(e.Until.Unix(), 10), e.Role, e.Parent, e.Resource, e.Privilege}
		if e.Forbid {
			parts = append(parts, e.Unless)
		}
		return strings.Join(parts, "\n")
	})
	for _, e := range found {
		row, k := expiryRow{Expiry: e, Ended: !e.Until.After(p.now)}, access.ExpiryKey(e)
		if e.Forbid {
			row.Effect = aclsql.EffectForbid
			row.Table, err = p.acl.BoundTable(p.ctx, access.KeyOfForbid(access.ForbidOf(e)))
		} else if row.Table, err = p.acl.BoundTable(p.ctx, k); err == nil && e.Parent == "" {
			row.Effect, err = p.effect(k)
		}
		if err != nil {
			return "", nil, err
		}
		v.Rows = append(v.Rows, row)
	}
	return "expiries", v, nil
}

// effect returns that of a rule, or "" if it has ended. It matters here, since a deny that ends gives access.
func (p *page) effect(k aclsql.EntryKey) (aclsql.Effect, error) {
	x, err := p.acl.Explain(p.ctx, access.Request(k.Role, k.Resource, k.Privilege))
	if access.IsDamage(err) || errors.As(err, new(*aclsql.NameError)) || err == nil && x.Rule == nil {
		return "", nil
	} else if err != nil {
		return "", err
	}
	for _, r := range append(x.Overridden, *x.Rule) {
		if access.KeyOf(r) == k && r.Effect != aclsql.EffectForbid {
			return r.Effect, nil
		}
	}
	return "", nil
}
