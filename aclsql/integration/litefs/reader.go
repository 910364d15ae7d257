package litefs

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aclsql/acl/aclsql"
)

// Reader answers from a snapshot, so a check makes no call to LiteFS. It is
// safe for concurrent use.
type Reader struct {
	ACL    *aclsql.ACL   // on a database in Dir
	Dir    string        // where LiteFS is mounted
	MaxLag time.Duration // beyond which every check fails

	refreshing sync.Mutex
	current    atomic.Pointer[state]
}

type state struct {
	snapshot *aclsql.Snapshot
	heard    time.Time // the snapshot has every change up to here
	err      error     // in place of both
}

// IsAllowed answers as the primary did at most MaxLag ago, or fails.
func (r *Reader) IsAllowed(ctx context.Context, role, resource, privilege string) (bool, error) {
	s := r.current.Load()
	if s != nil && s.err != nil {
		return false, s.err
	}
	if s == nil || time.Since(s.heard) > r.MaxLag {
		return false, ErrBehind
	}
	return s.snapshot.IsAllowed(ctx, role, resource, privilege)
}

// Refresh is to be called several times a second. After [aclsql.ErrSchema]
// checks fail at once. After another error, or if Refresh hangs, the last
// snapshot answers until it is older than MaxLag.
func (r *Reader) Refresh(ctx context.Context) error {
	r.refreshing.Lock()
	defer r.refreshing.Unlock()
	heard, err := lastHeard(r.Dir) // first, so that the snapshot is no older than this says
	if err != nil {
		return err
	}
	snapshot, err := r.latest(ctx)
	if err == nil || errors.Is(err, aclsql.ErrSchema) {
		r.current.Store(&state{snapshot, heard, err})
	}
	return err
}

// latest copies the policy only if it has changed.
func (r *Reader) latest(ctx context.Context) (*aclsql.Snapshot, error) {
	if s := r.current.Load(); s != nil && s.err == nil {
		if stale, err := s.snapshot.Stale(ctx); err != nil || !stale {
			return s.snapshot, err
		}
	}
	return r.ACL.Snapshot(ctx)
}
