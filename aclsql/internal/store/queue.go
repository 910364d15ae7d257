package store

import (
	"context"
)

// update is the queue of the calls inside one Update. Other calls queue on their transaction.
// Only its address counts; the field is there because empty structs can share one.
type update struct{ *Session }

type callerKey struct{}

// Calling returns the context for an assertion that runs on behalf of s.
func (s *Session) Calling(ctx context.Context) context.Context {
	if !s.joined && Caller(ctx) == nil {
		return ctx
	}
	return context.WithValue(ctx, callerKey{}, s)
}

// Caller returns the session on whose behalf an assertion runs. It may be nil
// if that is in no transaction.
func Caller(ctx context.Context) *Session {
	s, _ := ctx.Value(callerKey{}).(*Session)
	return s
}

// inTurn runs fn if s is usable. In a transaction it lets one call in at a time,
// through whichever session: otherwise one goroutine could see half of another's
// write, or roll it back.
func (s *Session) inTurn(ctx context.Context, fn func() error) error {
	switch {
	case s.joined && s.transaction() == nil:
		return errNilTx
	case s.closed.Load():
		return errClosed
	case ctx.Err() != nil:
		return ctx.Err()
	case !s.joined:
		return fn()
	}
	var queue any = s.transaction()
	if s.update != nil {
		queue = s.update
	} else if from := Caller(ctx); from != nil && from.transaction() == s.transaction() && from.update != nil {
		queue = from.update // an assertion inside an Update, with a session of its own
	}
	mine := make(chan struct{})
	for {
		other, taken := s.queues.LoadOrStore(queue, mine)
		if !taken {
			defer func() { s.queues.Delete(queue); close(mine) }()
			return fn()
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
