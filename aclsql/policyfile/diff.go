package policyfile

import (
	"context"
	"time"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/analysis"
)

// AccessChange is one question whose answer differs between two policies.
type AccessChange struct {
	Role      string `json:"role"`
	Resource  string `json:"resource"`
	Privilege string `json:"privilege"` // All stands for any privilege that no rule or bundle names

	// "allow", "deny", or with assertions as in "allow if owner, else deny".
	// One that will change is as in "allow until 2027-01-04T09:00:00Z, then deny".
	// For a role or resource that does not exist, the answer is "deny".
	Before string `json:"before"`
	After  string `json:"after"`
}

// AccessDiff is the access gained and lost. A change from one set of
// assertions to another can go either way, and so is in both. So is one that
// gains at one time and loses at another.
type AccessDiff struct {
	Gained      []AccessChange `json:"gained"`
	Lost        []AccessChange `json:"lost"`
	GainedTotal int64          `json:"gained_total"` // more than len(Gained) if that is a sample
	LostTotal   int64          `json:"lost_total"`

	// Incomplete means that there were too many questions to ask them all. The
	// totals are then lower bounds, and 0 does not mean none.
	Incomplete bool `json:"incomplete"`
}

// Diff compares the answers of two policies, for every role and resource of
// either and for [aclsql.All]. It lists at most limit changes each way, or all
// of them if limit is 0, and counts the rest. It runs no assertions.
//
// It compares the present and every later time, so access that lasts longer is
// gained, and access that ends sooner is lost. What has ended counts as absent.
func Diff(ctx context.Context, before, after aclsql.Policy, limit int) (AccessDiff, error) {
	now := time.Now()
	old, err := analysis.NewGraph(before, now)
	if err != nil {
		return AccessDiff{}, err
	}
	next, err := analysis.NewGraph(after, now)
	if err != nil {
		return AccessDiff{}, err
	}
	return diff(ctx, old, next, limit)
}

func diff(ctx context.Context, before, after *analysis.Graph, limit int) (AccessDiff, error) {
	d, err := analysis.Diff(ctx, before, after, limit)
	if err != nil {
		return AccessDiff{}, err
	}
	return AccessDiff{accessChanges(d.Gained), accessChanges(d.Lost), d.GainedTotal, d.LostTotal, d.Incomplete}, nil
}

func accessChanges(found []analysis.Change) []AccessChange {
	changes := make([]AccessChange, len(found))
	for i, c := range found {
		changes[i] = AccessChange(c)
	}
	return changes
}
