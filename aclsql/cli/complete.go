package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

var listers = map[string]func(*aclsql.ACL, context.Context, aclsql.Page) ([]string, error){
	"ROLE":      (*aclsql.ACL).Roles,
	"RESOURCE":  (*aclsql.ACL).Resources,
	"PRIVILEGE": (*aclsql.ACL).Privileges,
	"BUNDLE":    bundleNames,
}

func (a *app) complete(ctx context.Context, word, prefix string) (names []string) {
	_ = a.with(ctx, reading, nil, func(ctx context.Context, acl *aclsql.ACL, _ []string) (err error) {
		names, err = listers[word](acl, ctx, aclsql.Page{After: justBefore(prefix), Limit: 1000})
		return err
	})
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, prefix) || show(name) != name })
}

// completeFlags completes each flag with the names of a kind, such as ROLE.
func (a *app) completeFlags(cmd *cobra.Command, words map[string]string) {
	for flag, word := range words {
		_ = cmd.RegisterFlagCompletionFunc(flag, func(cmd *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
			return a.complete(cmd.Context(), word, prefix), cobra.ShellCompDirectiveNoFileComp
		})
	}
}
