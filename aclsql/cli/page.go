package cli

import (
	"github.com/spf13/cobra"

	"github.com/aclsql/acl/aclsql"
)

func pageFlags(cmd *cobra.Command) *aclsql.Page {
	p := &aclsql.Page{}
	cmd.Flags().IntVar(&p.Limit, "limit", 0, "print at most `N` names (default all)")
	cmd.Flags().StringVar(&p.After, "after", "", "start after this `NAME`")
	return p
}

// page runs a listing, and says so if --limit cut it short.
func (a *app) page(p aclsql.Page, list func(aclsql.Page) ([]string, error), output func([]string) error) (err error) {
	limit := p.Limit
	if p.Limit, err = oneMore(limit); err != nil {
		return err
	}
	names, err := list(p)
	if err != nil {
		return err
	}
	if limit == 0 || len(names) <= limit {
		return output(append([]string{}, names...))
	}
	if err := output(names[:limit]); err != nil {
		return err
	}
	a.note("there are more: continue with --after %s", shellWord(names[limit-1]))
	return nil
}

// oneMore returns how many rows to read for --limit, so as to know whether there are more.
func oneMore(limit int) (int, error) {
	switch {
	case limit < 0:
		return 0, errNegativeLimit
	case limit == 0:
		return 0, nil
	}
	return max(limit, limit+1), nil
}

// justBefore returns what a page must start after to start at name. No name has the byte 0xff.
func justBefore(name string) string {
	if last := len(name) - 1; last >= 0 {
		return name[:last] + string([]byte{name[last] - 1, 0xff})
	}
	return ""
}
