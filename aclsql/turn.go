package aclsql

import (
	"context"
	"database/sql"
)

// turn is the queue of the calls inside one Update. Other calls queue on their *sql.Tx.
// Only its address counts; the field is there because empty structs can share one.
type turn struct{ tx *sql.Tx }

// inTurn runs fn if a is usable. In a transaction it lets one call in at a time,
// through whichever handle: otherwise one goroutine could see half of another's
// write, or roll it back.
func (a *ACL) inTurn(ctx context.Context, fn func() error) error {
	switch {
	case a.q == nil:
		return errNilTx
	case a.closed.Load():
		return errClosed
	case ctx.Err() != nil:
		return ctx.Err()
	case a.tx == nil:
		return fn()
	}
	var queue any = a.tx
	if a.turn != nil {
		queue = a.turn
	} else if from, _ := ctx.Value(callerKey{}).(*ACL); from != nil && from.tx == a.tx && from.turn != nil {
		queue = from.turn // an assertion inside an Update, with a handle of its own
	}
	mine := make(chan struct{})
	for {
		other, taken := a.turns.LoadOrStore(queue, mine)
		if !taken {
			defer func() { a.turns.Delete(queue); close(mine) }()
			return fn()
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
