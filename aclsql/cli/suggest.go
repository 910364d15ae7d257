package cli

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/text/unicode/norm"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/suggest"
)

// suggestStored adds the nearest stored name to errors about unknown ones.
func suggestStored(ctx context.Context, acl *aclsql.ACL, err error) error {
	return withSuggestions(err, func(word string) []string {
		names, _ := listers[word](acl, ctx, aclsql.Page{}) // no names, no suggestion
		return names
	})
}

// suggestFrom is suggestStored with the names of a policy.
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
		word := map[error]string{aclsql.ErrUnknownRole: "ROLE", aclsql.ErrUnknownResource: "RESOURCE", aclsql.ErrUnknownBundle: "BUNDLE"}[unknown.Err]
		if word == "" {
			continue
		}
		if _, ok := known[word]; !ok {
			known[word] = list(word)
		}
		if like := suggest.Nearest(unknown.Name, known[word]); like != "" {
			// Not wrapped, so that a second source of names adds no second suggestion.
			parts[i], changed = fmt.Errorf("%s; %s", part.Error(), didYouMean(unknown.Name, like)), true
		}
	}
	if !changed {
		return err
	}
	return errors.Join(parts...)
}

func didYouMean(typed, like string) string {
	if norm.NFC.String(typed) == norm.NFC.String(like) {
		return fmt.Sprintf("did you mean %+q? The two differ in Unicode form", like)
	}
	return fmt.Sprintf("did you mean %q?", like)
}
