package aclsql

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/aclsql/acl/aclsql/internal/search"
	"github.com/aclsql/acl/aclsql/internal/store"
	"github.com/aclsql/acl/aclsql/internal/tables"
)

// Errors for [errors.Is]. Those about a name come inside a [NameError].
var (
	ErrUnknownRole      = errors.New("unknown role")
	ErrUnknownResource  = errors.New("unknown resource")
	ErrUnknownRule      = errors.New("unknown rule")
	ErrUnknownBundle    = errors.New("unknown bundle")
	ErrUnknownPrivilege = errors.New("unknown privilege") // only under [WithPrivileges]
	ErrUnknownAssertion = errors.New("not registered")    // inside an [AssertionError]
	ErrExists           = errors.New("already exists")    // or is listed twice
	ErrCycle            = errors.New("cycle")             // as a [CycleError]
	ErrInvalidName      = errors.New("invalid name")      // or an empty list of names
	ErrInvalidEffect    = errors.New("invalid effect")
	ErrNoHistory        = tables.ErrNoHistory // it does not cover a time
	ErrSchema           = store.ErrSchema     // the tables are missing, damaged, older or newer
	ErrBound            = store.ErrBound      // a direct change to what package bind keeps
	ErrBusy             = store.ErrBusy       // another connection holds the lock
)

// NameError tells which name was unknown, taken or invalid.
type NameError struct {
	Name string
	Err  error // such as ErrUnknownRole, ErrExists or ErrInvalidName

	kind, reason string
}

func (e *NameError) Error() string {
	name := quote(e.Name)
	switch {
	case errors.Is(e.Err, ErrInvalidName) && e.kind != "":
		return fmt.Sprintf("invalid %s name %s: %s", e.kind, name, e.reason)
	case e.reason != "" && e.kind != "":
		return fmt.Sprintf("%s %s %s", e.kind, name, e.reason)
	case e.reason != "":
		return fmt.Sprintf("%v %s: %s", e.Err, name, e.reason)
	case e.kind != "":
		return fmt.Sprintf("%s %s %v", e.kind, name, e.Err)
	}
	return fmt.Sprintf("%v %s", e.Err, name)
}

func (e *NameError) Unwrap() error { return e.Err }

func unknownRole(name string) error     { return &NameError{Name: name, Err: ErrUnknownRole} }
func unknownResource(name string) error { return &NameError{Name: name, Err: ErrUnknownResource} }

func unknown(kind search.Kind, name string) error {
	if kind == search.KindRole {
		return unknownRole(name)
	}
	return unknownResource(name)
}

// quote shortens only what is too long to be a name.
func quote(name string) string {
	if len(name) > maxNameLen {
		return strconv.Quote(name[:40]) + "..."
	}
	return strconv.Quote(name)
}

// CycleError is a refused write that would make a role or resource its own
// ancestor, or a bundle include itself. It matches [ErrCycle].
type CycleError struct {
	Path []string // from child to parent, or bundle to member; the first and last names are the same

	kind string
}

func (e *CycleError) Error() string {
	names := make([]string, len(e.Path))
	for i, name := range e.Path {
		names[i] = quote(name)
	}
	if e.kind == string(search.KindBundle) {
		return "cycle of bundles: " + strings.Join(names, " -> ")
	}
	return fmt.Sprintf("cycle of %s parents: %s", e.kind, strings.Join(names, " -> "))
}

func (e *CycleError) Unwrap() error { return ErrCycle }

// AssertionError is an assertion that the search reached and that gave no
// result: it is not registered, returned an error or panicked.
type AssertionError struct {
	Rule Rule  // the rule that names the assertion
	Err  error // ErrUnknownAssertion, or what went wrong in it
}

func (e *AssertionError) Error() string {
	return fmt.Sprintf("assertion %q of rule (%v): %v", e.Rule.Assertion, e.Rule, e.Err)
}

func (e *AssertionError) Unwrap() error { return e.Err }

// translate words an error from below for the caller.
func translate(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	var (
		name  *NameError
		cycle *CycleError
	)
	if err = publicError(err); errors.As(err, &name) || errors.As(err, &cycle) || errors.Is(err, ErrUnknownRule) || errors.Is(err, search.ErrDamaged) {
		return err
	}
	return store.Advise(ctx, err)
}

// publicError turns an unknown name of the search into a [NameError].
func publicError(err error) error {
	if e, ok := errors.AsType[*search.UnknownError](err); ok {
		return unknown(e.Kind, e.Name)
	}
	return err
}
