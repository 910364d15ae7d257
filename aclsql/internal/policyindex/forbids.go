package policyindex

import (
	"maps"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// ForbidRule returns a forbid as a decision gives it: without its unless and its time.
func ForbidRule(f aclsql.Forbid) aclsql.Rule {
	return aclsql.Rule{Effect: aclsql.EffectForbid, Role: f.Role, Resource: f.Resource, Privilege: f.Privilege}
}

// PublicForbid returns a forbid of the search as an [Index] has it.
func PublicForbid(f *search.Forbid) aclsql.Forbid {
	public := aclsql.Forbid{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege, Unless: f.Unless}
	if f.Until != search.Never {
		public.Until = f.Until.Time()
	}
	return public
}

// addForbids takes those that have not ended, each once, with times that == can compare.
func (x *Index) addForbids(b *search.Builder, forbids []aclsql.Forbid) {
	unlesses := map[string]bool{}
	for _, f := range forbids {
		entry := search.Forbid{Rule: search.Rule{Role: f.Role, Resource: f.Resource, Privilege: f.Privilege}, Unless: f.Unless}
		if !f.Until.IsZero() {
			entry.Until = search.FromUnix(f.Until.Unix())
		}
		if f = PublicForbid(&entry); entry.Until.Ended(x.Now) || x.HasForbid[f] {
			continue
		}
		b.Forbid(entry)
		x.Forbids, x.ForbidsOf[f.Role] = append(x.Forbids, f), append(x.ForbidsOf[f.Role], f)
		x.HasForbid[f], unlesses[f.Unless] = true, true
		if at := (roleOnResource{f.Role, f.Resource}); f.Privilege != aclsql.All {
			x.privileges[at] = append(x.privileges[at], f.Privilege)
		}
	}
	delete(unlesses, "")
	x.Unlesses = slices.Sorted(maps.Keys(unlesses))
}

// Needs is what the forbids ask of a request for a while. No assertion has a say in it.
type Needs struct {
	Forbids  []*search.Forbid // those in reach that cover the privilege or one of Unlesses
	Unlesses []string         // in order; the search for each must allow
	Stopped  bool             // nothing lifts the last of Forbids
	Until    search.Moment
}

// Needs follows the forbids of a question as [search.Question.Decide] would if every unless were allowed.
func (x *Index) Needs(b *Budget, ask Query, now search.Moment) (n Needs, _ error) {
	q, err := x.Question(ask, now)
	if err != nil {
		return n, err
	}
	privileges := Reach(func(privilege string) (unlesses []string) {
		q.Privilege = privilege
		for f := range q.Forbids {
			if n.Stopped {
				break
			}
			n.Forbids, n.Until = append(n.Forbids, f), search.Earlier(n.Until, f.Until)
			if len(x.LinkEnds) > 0 {
				_, until := x.Search.Route(q.Roles, f.Who, now)
				n.Until = search.Earlier(n.Until, until)
			}
			if n.Stopped = f.Unless == ""; !n.Stopped {
				unlesses = append(unlesses, f.Unless)
			}
		}
		n.Unlesses = append(n.Unlesses, unlesses...)
		return unlesses
	}, ask.Privilege)
	n.Unlesses = Distinct(n.Unlesses)
	return n, b.Spend(len(privileges) - 1 + len(n.Forbids)/ReadsPerStep)
}
