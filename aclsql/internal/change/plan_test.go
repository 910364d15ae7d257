package change_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/aclsql/acl/aclsql/internal/change"
	"github.com/aclsql/acl/aclsql/internal/search"
)

// policy reads entries in the words of the corpus, with a semicolon between them.
func policy(text string) (p change.Policy) {
	for entry := range strings.SplitSeq(text, ";") {
		switch w := strings.Fields(entry); {
		case len(w) == 0:
		case w[0] == "role":
			p.Roles = append(p.Roles, change.Role{Name: w[1], Parents: w[2:]})
		case w[0] == "resource":
			p.Resources = append(p.Resources, change.Resource{Name: w[1], Parent: append(w, search.All)[2]})
		default:
			p.Rules = append(p.Rules, change.Rule{Key: change.Key{Role: w[1], Resource: w[2], Privilege: w[3]}, Effect: w[0]})
		}
	}
	return p
}

func compare(want, have string, prune bool) (*change.Plan, []change.Problem) {
	return change.Compare(change.NewIndex(policy(want)), change.NewIndex(policy(have)), prune)
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

const stored = "role a; role b a; resource r; resource s r; allow a r view; deny b s view"

func TestAPlanHasOnlyWhatDiffers(t *testing.T) {
	p, _ := compare("role a; role b; resource t s; deny a r view; deny b s view", stored, false)
	equal(t, p.New, policy("role b; resource t s; deny a r view"))
	equal(t, p.Old, policy("role b a; allow a r view"))
	equal(t, p.Remove.Size(), 0)

	p, _ = compare(stored, stored, true)
	equal(t, p.Old.Size()+p.New.Size(), 0)
}

func TestPruningRemovesWhatIsNotWanted(t *testing.T) {
	p, _ := compare("role b; resource r", stored, true)
	equal(t, p.Remove, policy("role a; resource s r; allow a r view; deny b s view"))
	equal(t, p.Old, policy("role a; role b a; resource s r; allow a r view; deny b s view"))
}

func TestParentsAreWrittenBeforeTheirChildren(t *testing.T) {
	p, _ := compare("role a b c; role c b; role b; resource r s; resource s", stored, false)
	equal(t, p.Roles, []string{"b", "c", "a"})
	equal(t, p.Resources, []string{"s", "r"})
}

func TestTheLastOfSeveralRulesForOneKeyCounts(t *testing.T) {
	p, _ := compare("allow a s x; allow a s y; deny a s x; deny a s z", stored, false)
	equal(t, p.New, policy("allow a s y; deny a s x; deny a s z"))
}

func TestEachProblemIsReportedOnceAndThereIsNoPlan(t *testing.T) {
	p, problems := compare("role a b; allow x r view; allow x y view", stored, false)
	equal(t, p, nil)
	equal(t, problems, []change.Problem{
		{Kind: search.KindRole, Name: "x"},
		{Kind: search.KindResource, Name: "y"},
		{Kind: search.KindRole, Cycle: []string{"a", "b", "a"}},
	})
	_, problems = compare("allow a * view", stored, true)
	equal(t, problems, []change.Problem{{Kind: search.KindRole, Name: "a", Pruned: true}})
}
