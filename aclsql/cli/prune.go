package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

// keyboard returns where to read an answer, or nil unless a person can both see a question and answer it.
func keyboard() io.Reader {
	if term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) {
		return os.Stdin
	}
	return nil
}

// applyIfAgreed asks before it removes anything. It holds no lock while it
// waits, so it then makes sure that no more goes than was agreed to.
func (a *app) applyIfAgreed(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions) (changes aclsql.Changes, err error) {
	if changes, err = file.Plan(ctx, acl, opts); err != nil {
		return changes, err
	}
	agreed := removals(changes)
	if r := newReport(changes, nil, 1); r.Removed > 0 {
		if err := a.confirm(ctx, pruneQuestion(r)); err != nil {
			return changes, err
		}
		a.progress.start("applying")
	}
	err = acl.Update(ctx, func(acl *aclsql.ACL) error {
		if changes, err = file.Apply(ctx, acl, opts); err != nil {
			return err
		}
		for r := range removals(changes) {
			if !agreed[r] {
				return errors.New("the database has changed meanwhile, and --prune would now remove more; nothing was changed, so run it again")
			}
		}
		return nil
	})
	return changes, err
}

// removals returns the entries that go, and the links that go from roles which stay, each as its kind and names.
func removals(c aclsql.Changes) map[[5]string]bool {
	found := map[[5]string]bool{}
	for _, side := range []struct {
		aclsql.Policy
		old bool
	}{{c.Old, true}, {c.New, false}} {
		mark := func(key ...string) {
			if k := [5]string(append(key, "", "", "")); side.old {
				found[k] = true
			} else {
				delete(found, k)
			}
		}
		for _, e := range side.Roles {
			mark("role", e.Name)
			for _, parent := range e.Parents {
				mark("link", e.Name, parent)
			}
		}
		for _, e := range side.Resources {
			mark("resource", e.Name)
		}
		for _, e := range side.Bundles {
			mark("bundle", e.Name)
		}
		for _, r := range side.Rules {
			mark("rule", string(r.Effect), r.Role, r.Resource, r.Privilege)
		}
	}
	return found
}

func pruneQuestion(r report) string {
	var parts []string
	for _, k := range r.Kinds.list() {
		if k.Removed > 0 {
			parts = append(parts, count(k.Removed, k.noun))
		}
	}
	text := "--prune will remove " + strings.Join(parts, ", ") + "."
	if r.DeniesTotal > 0 {
		text += " That lifts " + count(r.DeniesTotal, "deny rule") + "."
	}
	return text + " --dry-run lists them.\nGo on?"
}

// confirm returns errNo for any answer but yes.
func (a *app) confirm(ctx context.Context, question string) error {
	fmt.Fprintf(a.errs, "%s [y/N] ", question)
	answer := make(chan string, 1)
	go func() { // since no context ends a read from a terminal
		line, _ := bufio.NewReader(a.keyboard).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case line := <-answer:
		if line == "y" || line == "yes" {
			return nil
		}
		a.note("nothing was changed")
		return errNo
	}
}

// noteUnlistedRules names the rules that --prune-rules would remove.
func (a *app) noteUnlistedRules(ctx context.Context, acl *aclsql.ACL, file *policyfile.File) {
	c, err := file.Plan(ctx, acl, policyfile.ApplyOptions{PruneRules: true})
	if err != nil {
		return // the file is empty, and says nothing about any rule
	}
	replaced := map[aclsql.EntryKey]bool{}
	for _, r := range c.New.Rules {
		replaced[access.KeyOf(r)] = true
	}
	unlisted := slices.DeleteFunc(timedRules(access.TimesOf(c.Old.Expiries), c.Old.Rules), func(r timedRule) bool {
		return replaced[access.KeyOf(r.Rule)] || ended(r.Until)
	})
	if len(unlisted) == 0 {
		return
	}
	const most = 5
	text := fmt.Sprintf("note: the database keeps %s that the input lacks, and that --prune-rules would remove:", count(len(unlisted), "rule"))
	for _, r := range unlisted[:min(len(unlisted), most)] {
		text += "\n  " + r.String()
	}
	if len(unlisted) > most {
		text += fmt.Sprintf("\n  ... and %d more", len(unlisted)-most)
	}
	a.note("%s", text)
}
