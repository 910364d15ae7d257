package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/aclsql/acl/aclsql"
)

// suggest adds the nearest stored name to errors about unknown ones.
func suggest(ctx context.Context, acl *aclsql.ACL, err error) error {
	return withSuggestions(err, func(word string) []string {
		names, _ := listers[word](acl, ctx, aclsql.Page{}) // no names, no suggestion
		return names
	})
}

// suggestFrom is suggest with the names of a policy.
func suggestFrom(p aclsql.Policy, err error) error {
	return withSuggestions(err, func(word string) (names []string) {
		if word == "ROLE" {
			for _, e := range p.Roles {
				names = append(names, e.Name)
			}
			return names
		}
		for _, e := range p.Resources {
			names = append(names, e.Name)
		}
		return names
	})
}

func withSuggestions(err error, list func(word string) []string) error {
	const most = 10 // each is a pass over all names
	parts := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		parts = joined.Unwrap()
	}
	known, changed := map[string][]string{}, false
	for i, part := range parts[:min(len(parts), most)] {
		var unknown *aclsql.NameError
		if !errors.As(part, &unknown) {
			continue
		}
		word := map[error]string{aclsql.ErrUnknownRole: "ROLE", aclsql.ErrUnknownResource: "RESOURCE"}[unknown.Err]
		if word == "" {
			continue
		}
		if _, ok := known[word]; !ok {
			known[word] = list(word)
		}
		if like := nearest(unknown.Name, known[word]); like != "" {
			// Not wrapped, so that a second source of names adds no second suggestion.
			parts[i], changed = fmt.Errorf("%s; did you mean %q?", part.Error(), like), true
		}
	}
	if !changed {
		return err
	}
	return errors.Join(parts...)
}

// nearest returns the name most like typed, or "" if none is close or typed is itself one.
func nearest(typed string, names []string) (best string) {
	lower, size := strings.ToLower(typed), utf8.RuneCountInString(typed)
	limit := min(2, size/2)
	for _, name := range names {
		if name == typed {
			return ""
		}
		if gap := utf8.RuneCountInString(name) - size; max(gap, -gap) > limit {
			continue
		}
		if d := levenshtein.ComputeDistance(lower, strings.ToLower(name)); d <= limit {
			best, limit = name, d-1
		}
	}
	return best
}

// notePrivileges points out a likely typo, which is no error: privileges are free text.
func (a *app) notePrivileges(ctx context.Context, acl *aclsql.ACL, privileges ...string) {
	named, _ := acl.Privileges(ctx, aclsql.Page{})
	for _, privilege := range privileges {
		if like := nearest(privilege, named); like != "" {
			a.note("note: the privilege %q is new to this policy; did you mean %q?", privilege, like)
		}
	}
}
