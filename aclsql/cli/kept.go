package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/access"
	"github.com/aclsql/acl/aclsql/policyfile"
)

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
	noteKept(a, unlisted, "rule", "--prune-rules")
}

// noteKeptForbids names the forbids that --prune-forbids would remove, beyond what a dry run has planned.
func (a *app) noteKeptForbids(ctx context.Context, acl *aclsql.ACL, file *policyfile.File, opts policyfile.ApplyOptions, planned aclsql.Changes) {
	if some, err := acl.Forbids(ctx, aclsql.ForbidPage{Limit: 1}); err == nil && len(some) == 0 {
		return // without planning twice
	}
	opts.PruneForbids = true
	c, err := file.Plan(ctx, acl, opts)
	if err != nil {
		return // the file is empty, and says nothing about any forbid
	}
	var kept []timedForbid
	shown := forbidKeys(planned.Old.Forbids)
	for _, f := range c.Old.Forbids {
		if !shown[access.ForbidKey(f)] && !ended(f.Until) {
			kept = append(kept, timedForbid(f))
		}
	}
	noteKept(a, kept, "forbid", "--prune-forbids")
}

func forbidKeys(forbids []aclsql.Forbid) map[aclsql.Forbid]bool {
	keys := make(map[aclsql.Forbid]bool, len(forbids))
	for _, f := range forbids {
		keys[access.ForbidKey(f)] = true
	}
	return keys
}

func noteKept[E fmt.Stringer](a *app, kept []E, noun, flag string) {
	if len(kept) == 0 {
		return
	}
	const most = 5
	text := fmt.Sprintf("note: the database keeps %s that the input lacks, and that %s would remove:", count(len(kept), noun), flag)
	for _, e := range kept[:min(len(kept), most)] {
		text += "\n  " + e.String()
	}
	if len(kept) > most {
		text += fmt.Sprintf("\n  ... and %d more", len(kept)-most)
	}
	a.note("%s", text)
}
