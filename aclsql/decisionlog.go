package aclsql

import (
	"context"
	"errors"
)

// WithDecisionLog has log told the request, decision and error of each check: by IsAllowed, Check and
// CheckMany, also on a [Snapshot] of the ACL. It is called before the check returns, perhaps by
// several goroutines at once, and no connection is held meanwhile. If CheckMany fails, each request has its error.
//
// It is not told of Explain, listings, conditions, or anything asked through Assume.
func WithDecisionLog(log func(ctx context.Context, req Request, d Decision, err error)) Option {
	return func(c *config) error {
		if c.log = log; log == nil {
			return errors.New("the decision log is nil")
		}
		return nil
	}
}

type decisionLog = func(context.Context, Request, Decision, error)
