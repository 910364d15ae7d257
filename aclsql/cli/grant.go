package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// People look for grant and revoke. They are no aliases, since revoke could mean
// either of two commands, and the wrong one leaves access in place.

func grantCmd() *cobra.Command {
	return signpost("grant", "to", "To give access, set an allow rule:\n  aclsql allow %[1]s")
}

func revokeCmd() *cobra.Command {
	return signpost("revoke", "from", `To remove an allow rule, which leaves what the role inherits or has through other rules:
  aclsql remove-allow %[2]s
To set a deny rule, which also overrides what the role inherits on that resource:
  aclsql deny %[1]s`)
}

// signpost is a command that only names others. Its advice is given the
// words that were typed, and then those without the flags that only a new rule takes.
func signpost(name, preposition, advice string) *cobra.Command {
	const places = "ROLE RESOURCE PRIVILEGE..."
	cmd := &cobra.Command{Use: name + " " + places, Long: fmt.Sprintf(advice, places, places), Hidden: true}
	for _, flag := range []string{"assertion", "until", "actor", "limit"} {
		cmd.Flags().String(flag, "", "as for allow and deny")
	}
	for _, flag := range []string{"dry-run", "json", "literal"} {
		cmd.Flags().Bool(flag, false, "as for allow and deny")
	}
	ofRule, others := []string{"assertion", "until"}, []string{"db", "actor", "limit", "dry-run", "json", "literal"}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		names := ruleWords(args, preposition)
		line := func(flags []string) string {
			if slices.ContainsFunc(names, func(word string) bool { return strings.HasPrefix(word, "-") }) {
				return strings.Join(slices.Concat(typedFlags(cmd, flags), []string{"--"}, names), " ")
			}
			return strings.Join(slices.Concat(names, typedFlags(cmd, flags)), " ")
		}
		return fmt.Errorf("there is no command %q, and nothing was changed\n%s", name, fmt.Sprintf(advice, line(slices.Concat(ofRule, others)), line(others)))
	}
	return cmd
}

// ruleWords returns the role, resource and privileges, ready for a shell. It
// also takes SQL's order, as in "view, edit on news to staff".
func ruleWords(args []string, preposition string) (words []string) {
	if n := len(args); n >= 5 && strings.EqualFold(args[n-4], "on") && strings.EqualFold(args[n-2], preposition) {
		args = append([]string{args[n-1], args[n-3]}, args[:n-4]...)
	}
	for i, word := range args {
		parts := []string{word}
		if i >= 2 {
			parts = strings.FieldsFunc(word, func(r rune) bool { return r == ',' })
		}
		for _, part := range parts {
			words = append(words, shellWord(part))
		}
	}
	return append(words, []string{"ROLE", "RESOURCE", "PRIVILEGE"}[min(len(words), 3):]...)
}

func typedFlags(cmd *cobra.Command, names []string) (words []string) {
	for _, name := range names {
		switch f := cmd.Flag(name); {
		case !f.Changed || f.Value.Type() == "bool" && f.Value.String() == "false":
		case f.Value.Type() == "bool":
			words = append(words, "--"+name)
		default:
			words = append(words, "--"+name, shellWord(f.Value.String()))
		}
	}
	return words
}
