package aclsql

import (
	"errors"
	"fmt"
)

// problems collects errors, so that one attempt reports them all.
type problems struct {
	errs    []error
	dropped int
}

const maxProblems = 1000

func (p *problems) add(err error) {
	switch {
	case err == nil:
	case len(p.errs) < maxProblems:
		p.errs = append(p.errs, err)
	default:
		p.dropped++
	}
}

func (p *problems) repeats(kind string, names []string) {
	if len(names) < 2 {
		return
	}
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			p.add(&NameError{Name: name, Err: ErrExists, kind: kind, reason: "is listed twice"})
		}
		seen[name] = true
	}
}

func (p *problems) err() error {
	switch {
	case len(p.errs) == 1:
		return p.errs[0]
	case p.dropped > 0:
		return errors.Join(append(p.errs, fmt.Errorf("and %d more", p.dropped))...)
	}
	return errors.Join(p.errs...)
}
