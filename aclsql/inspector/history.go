package inspector

import (
	"slices"
	"strconv"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// changes is one page of the history, the newest first.
type changes struct {
	Entries []change
	Pager   pager
	Kept    bool // the history has been on at some time
}

type change struct {
	aclsql.HistoryEntry
	Before, After string // links to the page as it was just before, and with this change
}

func (p *page) changes(which aclsql.HistoryPage, of paging, then func(at string) string) (c changes, err error) {
	if c.Kept = len(p.Periods) > 0; !c.Kept {
		return c, nil
	}
	if p.Past {
		which.Until = p.now.Add(time.Millisecond)
	}
	which.After, _ = strconv.ParseInt(p.query.Get(of.key), 10, 64)
	which.Limit = of.size + 1
	entries, err := p.live.History(p.ctx, which)
	entries, c.Pager = turn(p, of, entries, func(e aclsql.HistoryEntry) string { return strconv.FormatInt(e.Seq, 10) })
	for _, e := range entries {
		one := change{HistoryEntry: e}
		if before := e.Time.Add(-time.Millisecond); p.covers(before) {
			one.Before = then(exactStamp(before))
		}
		if p.covers(e.Time) {
			one.After = then(exactStamp(e.Time))
		}
		c.Entries = append(c.Entries, one)
	}
	return c, err
}

func (p *page) covers(t time.Time) bool {
	return slices.ContainsFunc(p.Periods, func(period aclsql.HistoryPeriod) bool {
		return !t.Before(period.From) && (period.Until.IsZero() || t.Before(period.Until))
	})
}

// historyOf is the changes to the role or resource of this page.
func (p *page) historyOf(k aclsql.EntryKey) (changes, error) {
	return p.changes(aclsql.HistoryPage{Role: k.Role, Resource: k.Resource}, paging{"history_after", "changes", "history", 10}, func(at string) string {
		return links{at}.to("view", p.View, "name", k.Role+k.Resource, "privilege", p.query.Get("privilege"))
	})
}

type historyView struct {
	aclsql.HistoryPage
	Periods []aclsql.HistoryPeriod
	History changes
}

func (p *page) history() (_ string, _ any, err error) {
	p.Title = "History"
	v := historyView{Periods: p.Periods}
	v.Role, v.Resource, v.Actor = p.query.Get("role"), p.query.Get("resource"), p.query.Get("actor")
	v.History, err = p.changes(v.HistoryPage, paging{"after", "changes", "history", 2 * pageSize}, func(at string) string {
		switch {
		case v.Role != "":
			return links{at}.roleURL(v.Role)
		case v.Resource != "":
			return links{at}.resourceURL(v.Resource)
		}
		return links{at}.to()
	})
	if err != nil {
		return "", nil, err
	}
	return "changes", v, nil
}
