package policyfile

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/accessdiff"
	"github.com/aclsql/acl/aclsql/internal/policyindex"
)

// AccessChange is one question whose answer differs between two policies.
type AccessChange struct {
	Role      string `json:"role"`
	Resource  string `json:"resource"`
	Privilege string `json:"privilege"` // All stands for any privilege that no rule, forbid or bundle names

	// "allow", "deny", or with assertions as in "allow if owner, else deny".
	// If the unless of a forbid hangs on one, it is as in "allow; needs enter: allow if member, else deny".
	// One that will change is as in "allow until 2027-01-04T09:00:00Z, then deny".
	// For a role or resource that does not exist, the answer is "deny".
	Before string `json:"before"`
	After  string `json:"after"`

	// Also, if it is set, makes this a change for the set of Role and Also, which is searched
	// first. Neither role has that change alone. It is an example: other sets may have it too.
	// Under a forbid the set may take further roles, which [AccessGroup.Others] names.
	Also string `json:"also,omitempty"`
}

// AccessGroup is changes that read as one line, such as all that one rule brings.
type AccessGroup struct {
	Roles     NameGroup `json:"roles"`
	Also      string    `json:"also,omitempty"` // as in [AccessChange]
	Resources NameGroup `json:"resources"`

	// A bundle stands for its members too, and All for every privilege.
	Privileges []string `json:"privileges"`

	// As in [AccessChange]. The side that allows less is "" if it differs within the group.
	Before string `json:"before"`
	After  string `json:"after"`

	Changes    int64 `json:"changes"`    // its share of the total
	Exceptions bool  `json:"exceptions"` // the group lacks some combinations of its roles, privileges and resources

	// Others is the further roles of a set that takes more than two, as it can under a forbid. They are held between Roles and Also.
	Others []string `json:"others,omitempty"`
}

// NameGroup is the roles or the resources of an [AccessGroup]. [aclsql.All] itself is not counted.
type NameGroup struct {
	Under string   `json:"under"` // each of them is this one, or is below it
	All   bool     `json:"all"`   // they are this one and everything below it
	Count int      `json:"count"`
	First []string `json:"first,omitempty"` // up to three of them
}

// AccessDiff is the access gained and lost. A change from one set of
// assertions to another can go either way, and so is in both. So is one that
// gains at one time and loses at another.
type AccessDiff struct {
	Gained      []AccessChange `json:"gained"`
	Lost        []AccessChange `json:"lost"`
	GainedTotal int64          `json:"gained_total"` // more than len(Gained) if that is a sample
	LostTotal   int64          `json:"lost_total"`

	// Incomplete means that there were too many questions to ask them all, or with a limit of 0
	// too many changes to list. The totals may then be too low, and 0 does not mean none.
	Incomplete bool `json:"incomplete"`

	// Every change, whatever the limit, in groups: those for sets of roles first, and then the largest.
	GainedGroups []AccessGroup `json:"gained_groups,omitempty"`
	LostGroups   []AccessGroup `json:"lost_groups,omitempty"`
}

// Diff compares the answers of two policies, for every role and resource of
// either and for [aclsql.All]. It lists at most limit changes each way, or all
// of them if limit is 0, and counts the rest. It runs no assertions.
// It also looks for what only a set of roles gains or loses: see [AccessChange.Also].
//
// It compares the present and every later time, so access that lasts longer is
// gained, and access that ends sooner is lost. What has ended counts as absent.
func Diff(ctx context.Context, before, after aclsql.Policy, limit int) (AccessDiff, error) {
	now := time.Now()
	old, err := policyindex.New(before, now)
	if err != nil {
		return AccessDiff{}, err
	}
	next, err := policyindex.New(after, now)
	if err != nil {
		return AccessDiff{}, err
	}
	return diff(ctx, old, next, limit)
}

// With no limit, a diff lists up to maxListed changes. Beyond that it lists a sample.
const maxListed, sampleSize = 10_000_000, 100_000

func diff(ctx context.Context, before, after *policyindex.Index, limit int) (AccessDiff, error) {
	lists := [2][]AccessChange{{}, {}}
	run := func(limit int64) (accessdiff.Access, error) {
		return accessdiff.Compare(ctx, before, after, func(dir accessdiff.Direction, c accessdiff.Change) bool {
			lists[dir] = append(lists[dir], AccessChange(c))
			return int64(len(lists[dir])) < limit
		})
	}
	if limit > 0 {
		d, err := run(int64(limit))
		return accessDiff(d, lists), err
	}
	// Counting first keeps a hundred million changes from being listed until memory runs out.
	d, err := run(sampleSize)
	switch total := d.Totals[0] + d.Totals[1]; {
	case err != nil || total == int64(len(lists[0])+len(lists[1])):
	case total > maxListed:
		d.Incomplete = true
	default:
		lists = [2][]AccessChange{make([]AccessChange, 0, d.Totals[0]), make([]AccessChange, 0, d.Totals[1])}
		d, err = run(total)
	}
	return accessDiff(d, lists), err
}

func accessDiff(d accessdiff.Access, lists [2][]AccessChange) AccessDiff {
	var groups [2][]AccessGroup
	for dir, list := range lists {
		slices.SortFunc(list, func(x, y AccessChange) int {
			return cmp.Or(cmp.Compare(x.Role, y.Role), cmp.Compare(x.Also, y.Also), cmp.Compare(x.Resource, y.Resource), cmp.Compare(x.Privilege, y.Privilege))
		})
		for _, g := range d.Groups[dir] {
			groups[dir] = append(groups[dir], AccessGroup{
				NameGroup(g.Roles), g.Also, NameGroup(g.Resources), g.Privileges, g.Before, g.After, g.Changes, g.Exceptions, g.Others,
			})
		}
	}
	const gained, lost = accessdiff.Gained, accessdiff.Lost
	return AccessDiff{lists[gained], lists[lost], d.Totals[gained], d.Totals[lost], d.Incomplete, groups[gained], groups[lost]}
}
