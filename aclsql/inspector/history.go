package inspector

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

// changes is one page of the history, the newest first.
type changes struct {
	Entries []change
	Pager   pager
	Kept    bool   // the history has been on at some time
	InPlace string // the table of the resource, if it is read in place
}

type change struct {
	aclsql.HistoryEntry
	Before, After string // links to the page as it was just before, and with this change
}

func (p *page) changes(which aclsql.HistoryPage, of paging, then func(at string) string) (c changes, err error) {
	if c.InPlace = access.TableInPlace(p.inPlace, which.Resource); c.InPlace != "" {
		return c, nil
	}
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

var errBadTime = errors.New("is not a time: write it as 2026-03-01 or 2026-03-01 09:30, in UTC")

// present as the value of "at" asks for no past time, whatever a wrapping handler would put there.
const present = "now"

func parseTime(text string) (time.Time, error) {
	iso := strings.Replace(strings.TrimSuffix(strings.TrimSpace(text), " UTC"), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.Parse(layout, iso); err == nil && !t.IsZero() {
			return t.UTC().Truncate(time.Millisecond), nil
		}
	}
	return time.Time{}, fmt.Errorf("%.60q %w", text, errBadTime)
}

// travel makes the page show the time that its query asks for.
func (p *page) travel() (err error) {
	if p.Periods, err = p.live.HistoryPeriods(p.ctx); err != nil || p.at == "" || p.at == present {
		return err
	}
	at, err := parseTime(p.at)
	if err != nil {
		return err
	}
	p.Past, p.now = true, at
	past, err := p.pasts.load(p.ctx, p.live, at, p.Periods)
	if err == nil {
		p.acl = past
	}
	return err
}

// lastPast keeps the past that was last asked for, since a large one takes seconds to rebuild.
type lastPast struct {
	sync.Mutex
	key    string
	acl    access.Judge
	forget *time.Timer
}

const keepPastFor = 10 * time.Minute

func (l *lastPast) load(ctx context.Context, acl *aclsql.ACL, at time.Time, periods []aclsql.HistoryPeriod) (access.Judge, error) {
	// The past changes if it is trimmed, or if a transaction of that time commits late.
	last, err := acl.History(ctx, aclsql.HistoryPage{Until: at.Add(time.Millisecond), Limit: 1})
	if err != nil {
		return access.Judge{}, err
	}
	key := fmt.Sprint(at, periods, last)

	l.Lock() // held while loading, so that many requests cannot hold many copies
	defer l.Unlock()
	if l.key != key {
		l.key, l.acl = "", access.Judge{}
		p, err := acl.ExportAt(ctx, at)
		if err == nil {
			l.acl, err = access.At(p, at)
		}
		if err != nil {
			return access.Judge{}, err
		}
		l.key = key
	}
	if l.forget != nil {
		l.forget.Stop()
	}
	l.forget = time.AfterFunc(keepPastFor, func() {
		l.Lock()
		defer l.Unlock()
		l.key, l.acl = "", access.Judge{}
	})
	return l.acl, nil
}
