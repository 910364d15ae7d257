package cli

import (
	"cmp"
	"fmt"
	"os"
	"os/user"

	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

// actorFlag marks a command as one that writes.
func (a *app) actorFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.actor, "actor", "", "the `NAME` that the history records for this change (default your login name)")
	cmd.Annotations = map[string]string{"writes": "yes"}
}

// nameActor puts the actor in the context of a command that writes.
func (a *app) nameActor(cmd *cobra.Command) error {
	if cmd.Annotations["writes"] == "" {
		return nil
	}
	if !cmd.Flags().Changed("actor") {
		a.actor = loginName()
	} else if err := aclsql.ValidateName(a.actor); err != nil {
		return usageError{fmt.Errorf("--actor: %w", err)}
	}
	cmd.SetContext(aclsql.WithActor(cmd.Context(), a.actor))
	return nil
}

// loginName is empty if there is no valid one, which must not stop a write.
func loginName() string {
	name := cmp.Or(os.Getenv("LOGNAME"), os.Getenv("USER"))
	if name == "" {
		if u, err := user.Current(); err == nil {
			name = u.Username
		}
	}
	if aclsql.ValidateName(name) != nil {
		return ""
	}
	return name
}
