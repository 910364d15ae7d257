package accessdiff

import (
	"slices"
	"strings"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// growth adds roles to a set until its answer to one question changes.
//
// If any set with the first role has that change, so has the part of it that does these jobs: to allow the request
// and each unless on one side, and on the other to bring each unless into play, and to refuse. So each job is given out once.
type growth struct {
	*differ
	dir                 Direction
	resource, privilege string
	partners            []*partner
}

// job is to allow a search, or to ask for an unless. To ask for none is to refuse.
type job struct {
	allow  bool
	unless string
}

func (g growth) query(set []string) policyindex.Query {
	q := policyindex.Query{Role: aclsql.All, Resource: g.resource, Privilege: g.privilege}
	if len(set) > 0 {
		q.Role, q.Also = set[0], strings.Join(set[1:], policyindex.Separator)
	}
	return q
}

func (g growth) grow(set []string, done []job) (bool, error) {
	o, err := g.askBoth(g.query(set))
	if err != nil {
		return false, err
	} else if o.changed(g.dir) {
		return true, g.recordSmallest(set, &o)
	}
	for _, p := range g.partners {
		if slices.Contains(set, p.role) {
			continue
		}
		for _, j := range g.jobs(p, &o) {
			if slices.Contains(done, j) {
				continue
			}
			for i := len(set); i >= 0; i-- {
				if found, err := g.grow(slices.Insert(slices.Clone(set), i, p.role), append(slices.Clip(done), j)); found || err != nil {
					return found, err
				}
			}
		}
	}
	return false, g.Spend(len(g.partners) / 4)
}

// jobs returns what a partner could do for a set that has this outcome.
func (g growth) jobs(p *partner, o *outcome) (jobs []job) {
	covers := func(e entry, unless string) bool {
		if unless == "" {
			return slices.Contains(g.policies[e.side].Covering(g.privilege), e.Privilege)
		}
		return slices.Contains(g.policies[e.side].Covering(unless), e.Privilege) && (!e.Allow || e.Privilege != aclsql.All)
	}
	mayAllow := slices.ContainsFunc(o.timelines[g.dir], func(p period) bool { return p.answer != deny })
	for _, e := range p.entries {
		switch {
		case e.Allow && e.side == g.dir:
			if o.lacksAllow[g.dir] && covers(e, "") {
				jobs = append(jobs, job{allow: true})
			}
			for _, unless := range o.lacking[g.dir] {
				if covers(e, unless) {
					jobs = append(jobs, job{true, unless})
				}
			}
		case e.Allow || e.side == g.dir || !mayAllow:
		case e.Forbid && e.unless == "" && covers(e, "") && len(g.moves) == 1: // it stops both sides, or is an edit with a turn of its own
		case covers(e, "") || slices.ContainsFunc(o.forbids[e.side], func(f *search.Forbid) bool { return covers(e, f.Unless) }):
			jobs = append(jobs, job{false, e.unless})
		}
	}
	return slices.Compact(jobs)
}

// recordSmallest drops the roles that the change does not need. One role alone has been recorded already.
func (g growth) recordSmallest(set []string, o *outcome) error {
	for i := 0; i < len(set) && len(set) > 1; i++ {
		fewer := slices.Delete(slices.Clone(set), i, i+1)
		if without, err := g.askBoth(g.query(fewer)); err != nil {
			return err
		} else if without.changed(g.dir) {
			set, o, i = fewer, &without, -1
		}
	}
	if len(set) > 1 {
		g.recordSet(g.dir, g.query(set), o)
	}
	return nil
}
