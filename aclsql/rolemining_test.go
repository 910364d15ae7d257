package aclsql_test

import (
	"compress/gzip"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql"
	"github.com/aclsql/acl/aclsql/internal/acltest"
)

func miningFile(t *testing.T, name string) string {
	t.Helper()
	f := value(os.Open(acltest.Shared(t, "role-mining/"+name+".txt.gz")))(t)
	defer f.Close()
	return string(value(io.ReadAll(value(gzip.NewReader(f))(t)))(t))
}

// loadMined makes each user a role under its mined roles, and each permission a resource.
func loadMined(t *testing.T, e acltest.Env, set string) (users, resources []string) {
	t.Helper()
	var (
		p       aclsql.Policy
		role    string
		parents = map[string][]string{}
	)
	for line := range strings.Lines(miningFile(t, set+".roles")) {
		key, list, _ := strings.Cut(line, ":")
		for _, id := range strings.Fields(strings.ReplaceAll(list, ",", " ")) {
			switch key {
			case "role":
				role = "r" + id
				p.Roles = append(p.Roles, aclsql.RoleEntry{Name: role})
			case "permissions":
				resources = append(resources, id)
				p.Rules = append(p.Rules, rule("allow "+role+" "+id+" use"))
			case "users":
				parents[id] = append(parents[id], role)
			}
		}
	}
	slices.Sort(resources)
	users, resources = slices.Sorted(maps.Keys(parents)), slices.Compact(resources)
	for _, user := range users {
		p.Roles = append(p.Roles, aclsql.RoleEntry{Name: user, Parents: parents[user]})
	}
	for _, name := range resources {
		p.Resources = append(p.Resources, aclsql.ResourceEntry{Name: name, Parent: all})
	}
	value(e.ACL.Apply(t.Context(), p, aclsql.ApplyOptions{}))(t)
	return users, resources
}

func TestRealAccessMatricesGiveExactlyTheirPairs(t *testing.T) {
	for set, count := range map[string]int{"hc": 1486, "americas_small": 105_205} {
		t.Run(set, func(t *testing.T) {
			t.Parallel()
			e, ctx := acltest.New(t), t.Context()
			users, resources := loadMined(t, e, set)
			pairs := slices.Collect(slices.Chunk(strings.Fields(miningFile(t, set+".pairs")), 2))
			want := map[[2]string]bool{}
			for _, pair := range pairs {
				want[[2]string(pair)] = true
			}
			equal(t, len(want), count)

			// All of a small set; of a large one, as many listed pairs as random ones.
			var asked [][2]string
			rng := rand.New(rand.NewPCG(1, 2))
			for i := range min(len(users)*len(resources), acltest.Size(2200, 5000)) {
				if set == "hc" {
					asked = append(asked, [2]string{users[i/len(resources)], resources[i%len(resources)]})
				} else {
					asked = append(asked, [2]string(pairs[rng.IntN(count)]), [2]string{users[rng.IntN(len(users))], resources[rng.IntN(len(resources))]})
				}
			}
			for _, pair := range asked {
				if value(e.ACL.IsAllowed(ctx, pair[0], pair[1], "use"))(t) != want[pair] {
					t.Fatalf("IsAllowed%v is not %v", pair, want[pair])
				}
			}
			if !acltest.Long() && set != "hc" {
				return // its listings take many seconds
			}

			byUser, byResource := map[[2]string]bool{}, map[[2]string]bool{}
			for _, user := range users {
				for _, resource := range value(e.ACL.AllowedResources(ctx, user, "use", aclsql.Page{}))(t) {
					byUser[[2]string{user, resource}] = true
				}
			}
			for _, resource := range resources {
				for _, role := range value(e.ACL.AllowedRoles(ctx, resource, "use", aclsql.Page{}))(t) {
					if !strings.HasPrefix(role, "r") {
						byResource[[2]string{role, resource}] = true
					}
				}
			}
			equal(t, []bool{maps.Equal(byUser, want), maps.Equal(byResource, want)}, []bool{true, true})
		})
	}
}
