package inspector

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
)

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
	p.acl, err = p.pasts.load(p.ctx, p.live, at, p.Periods)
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
