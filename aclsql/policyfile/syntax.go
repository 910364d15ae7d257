package policyfile

import (
	"context"
	"errors"
	"fmt"

	"github.com/aclsql/acl/aclsql/internal/yamltree"
)

// parse turns YAML or JSON into one kind of tree, or no node for an empty file.
func parse(ctx context.Context, name string, data []byte) (node, error) {
	root, err := yamltree.Parse(ctx, data, new(meter).count)
	bad, located := errors.AsType[*yamltree.Error](err)
	switch {
	case ctx.Err() != nil:
		return node{}, ctx.Err()
	case err == nil:
		return root, nil
	case !located:
		var errs []error
		for _, e := range yamltree.Explain(name, data, err) {
			errs = append(errs, &Error{Position{name, e.Line}, e.Err})
		}
		if len(errs) == 1 {
			return node{}, errs[0]
		}
		return node{}, errors.Join(errs...)
	case errors.Is(err, yamltree.ErrTooLarge):
		err = errTooManyRows
	case errors.Is(err, yamltree.ErrSecondDocument):
		err = fmt.Errorf("%w: a policy file holds one", bad.Err)
	}
	return node{}, &Error{Position{name, bad.Line}, err}
}
