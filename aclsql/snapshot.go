package aclsql

import (
	"cmp"
	"context"
	"database/sql"
	"errors"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/inplace"
	"github.com/aclsql/acl/aclsql/internal/resolver"
	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
)

// Snapshot is an immutable copy of a whole policy in memory, for hot loops. It
// answers as the [ACL] did when it was taken and sees no later change, not even
// a revocation: ask [Snapshot.Stale]. Rules, links and forbids in it still end on time.
// It has no row in place, and a question about one is an error. It is safe for concurrent use.
type Snapshot struct {
	judge
	declared declared
	policy   *search.Policy
	source   *ACL // nil from NewSnapshot
	state    store.State
	inPlace  *inplace.Definitions // whose rows it lacks
}

// Snapshot copies one committed state of the policy, or inside [ACL.WithTx]
// the state of the transaction, of which the copy is then no part. Time and
// memory are linear in the policy.
func (a *ACL) Snapshot(ctx context.Context) (*Snapshot, error) {
	s := &Snapshot{judge: a.judge, declared: a.declared, source: a}
	err := a.read(ctx, func(ctx context.Context, q store.Queries) (err error) {
		if s.state, err = q.State(ctx); err == nil {
			s.inPlace = q.LastDefinitions()
			s.policy, err = resolver.LoadAll(ctx, q)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// NewSnapshot returns a Snapshot of p, with no database and no registered
// assertions. It refuses what [ACL.Apply] would refuse on an empty database.
func NewSnapshot(p Policy) (*Snapshot, error) {
	want, err := p.index()
	if err != nil {
		return nil, err
	}
	if _, err := plan(want, &change.Index{}, false); err != nil {
		return nil, err
	}
	return &Snapshot{policy: resolver.Build(want.Policy)}, nil
}

// Stale reports, with one small query, whether the policy or the database's
// schema has changed since the snapshot was taken. With an error it reports
// true. A snapshot from [NewSnapshot] is never stale.
func (s *Snapshot) Stale(ctx context.Context) (bool, error) {
	if s.source == nil {
		return false, nil
	}
	var now store.State
	read := func(a *ACL) error {
		return a.resolve(ctx, func(ctx context.Context, q store.Queries) (err error) {
			now, err = q.State(ctx)
			return err
		})
	}
	err := read(s.source)
	if errors.Is(err, sql.ErrTxDone) || errors.Is(err, sql.ErrConnDone) {
		err = read(s.source.in(s.source.session.Pool()))
	}
	return err != nil || now != s.state, err
}

// Assume is [ACL.Assume] for a snapshot. The two share their memory.
func (s *Snapshot) Assume(holds func(Rule) (bool, error)) *Snapshot {
	t := *s
	t.judge = assuming(holds)
	return &t
}

// IsAllowed is [ACL.IsAllowed] on the snapshot. It does not allocate, unless
// there is a decision log, it reaches an assertion, is stopped by a forbid, is the first to reach a bundle, or the role has more than 30 ancestors.
func (s *Snapshot) IsAllowed(ctx context.Context, role, resource, privilege string) (bool, error) {
	if s.log != nil {
		d, err := s.Check(ctx, named(role, resource, privilege))
		return d.Allowed, err
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if err := checkName("privilege", privilege); err != nil {
		return false, err
	}
	if s.unknown(privilege) {
		return false, unknownPrivilege(privilege)
	}
	who, ok := s.policy.Role(role)
	if !ok {
		return false, cmp.Or(checkName("role", role), unknownRole(role))
	}
	at := s.policy.Resource(resource)
	if at == nil {
		return false, cmp.Or(checkName("resource", resource), reserved(s.inPlace, notCopied, unknownResource(resource)))
	}
	var buf [32]search.RoleID
	q := search.Question{Resource: at, Privilege: privilege, Now: s.now()}
	q.Roles = s.policy.Order(buf[:], q.Now, who)
	if err := s.policy.Sound(q.Roles, at); err != nil {
		return false, err
	}
	o, err := q.Decide(func(r *search.Rule, unless string) (bool, error) {
		return s.holds(ctx, r, named(role, resource, cmp.Or(unless, privilege)))
	})
	return o.Allowed(), err
}

// Check is [ACL.Check] on the snapshot.
func (s *Snapshot) Check(ctx context.Context, req Request) (d Decision, err error) {
	if s.log != nil {
		defer func() { s.log(ctx, req, d, err) }()
	}
	k, err := s.ask(req)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return Decision{}, err
	}
	q, err := question(s.policy, k)
	if err != nil {
		return Decision{}, reserved(s.inPlace, notCopied, err)
	}
	o, err := s.decide(ctx, q, req)
	return decision(o), err
}

// Explain is [ACL.Explain] on the snapshot.
func (s *Snapshot) Explain(ctx context.Context, req Request) (Explanation, error) {
	k, err := s.ask(req)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return Explanation{}, err
	}
	x, err := s.explain(ctx, s.policy, k, req)
	return x, reserved(s.inPlace, notCopied, err)
}

func (s *Snapshot) ask(req Request) (search.Ask, error) {
	ask, err := req.names()
	if ask.Now = s.now(); err == nil && s.unknown(ask.Privilege) {
		err = unknownPrivilege(ask.Privilege)
	}
	return ask, err
}

func (s *Snapshot) unknown(privilege string) bool {
	return s.declared.lacks(privilege) && !s.policy.IsBundle(privilege)
}

// now spares the clock, which would be a third of a check, unless something ends.
func (s *Snapshot) now() search.Moment {
	if !s.policy.Timed() {
		return search.Never
	}
	return now()
}
